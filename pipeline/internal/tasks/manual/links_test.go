package manual

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lapbench/lapbench/pipeline/internal/render"
)

var (
	fenced      = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	link        = regexp.MustCompile(`[^\\]\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// checkout is the repository, with the report that the reference's records give in
// place of the stored one. So a change to the report shows here at once if it breaks
// a link. That the two reports are the same is a test of cmd/lapbench.
type checkout struct{ files, report fs.FS }

func (c checkout) Open(name string) (fs.File, error) {
	part, inReference := strings.CutPrefix(name, "results/reference/")
	if inReference && (part == render.Markdown || strings.HasPrefix(part, "generated/")) {
		return c.report.Open(part)
	}
	return c.files.Open(name)
}

func TestLinksLeadSomewhere(t *testing.T) {
	dir := t.TempDir()
	if err := paperOf(t, selected(t, reference)).Write(dir); err != nil {
		t.Fatal(err)
	}
	files := checkout{os.DirFS(root), os.DirFS(dir)}
	for _, pattern := range []string{"*.md", "docs/*.md", "results/reference/*.md"} {
		pages, err := fs.Glob(files, pattern)
		if err != nil || len(pages) == 0 {
			t.Fatalf("no %s: %v", pattern, err)
		}
		for _, page := range pages {
			for _, err := range brokenLinks(files, page) {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

// brokenLinks returns an error for each relative link of a page whose file or
// heading does not exist.
func brokenLinks(files fs.FS, page string) []error {
	links, err := outsideCode(files, page, link)
	if err != nil {
		return []error{err}
	}
	var broken []error
	for _, target := range links {
		if strings.Contains(target, "://") {
			continue
		}
		name, anchor, _ := strings.Cut(target, "#")
		file := page
		if name != "" {
			file = path.Join(path.Dir(page), name)
		}
		if err := find(files, file, anchor); err != nil {
			broken = append(broken, err)
		}
	}
	return broken
}

// find checks that a file exists, and has the anchor unless that is empty.
// A heading's anchor is the one that GitHub gives it.
func find(files fs.FS, file, anchor string) error {
	if _, err := fs.Stat(files, file); err != nil || anchor == "" {
		return err
	}
	titles, err := outsideCode(files, file, heading)
	if err != nil {
		return err
	}
	hasAnchor := func(title string) bool {
		return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title), ""), " ", "-") == anchor
	}
	if !slices.ContainsFunc(titles, hasAnchor) {
		return fmt.Errorf("%s has no heading #%s", file, anchor)
	}
	return nil
}

// outsideCode returns the first group of each match in a page, but for its blocks of code.
func outsideCode(files fs.FS, page string, pattern *regexp.Regexp) ([]string, error) {
	text, err := fs.ReadFile(files, page)
	var found []string
	for _, match := range pattern.FindAllSubmatch(fenced.ReplaceAll(text, nil), -1) {
		found = append(found, string(match[1]))
	}
	return found, err
}

func TestBrokenLinksAreFound(t *testing.T) {
	files := fstest.MapFS{"other.md": {Data: []byte("# Today’s `kosz-mixed`\n```\n# code\n```\n")}}
	for target, broken := range map[string]int{
		"../other.md#todays-kosz-mixed": 0, "#own": 0, "https://example.org/none": 0,
		"../other.md#code": 1, "other.md": 1, "#other": 1,
	} {
		files["docs/page.md"] = &fstest.MapFile{Data: []byte("# Own\nSee [this](" + target + ").\n")}
		if errs := brokenLinks(files, "docs/page.md"); len(errs) != broken {
			t.Errorf("%s gives %v", target, errs)
		}
	}
}
