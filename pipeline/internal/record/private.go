package record

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// Private is what is known of the place where a record was measured, and must
// not show in it. Any field may be empty.
type Private struct {
	Hostname string
	// WorkDir is absolute. Paths below it are made relative.
	WorkDir string
	// Folders are others that a message may name. Knowing them finds their ends
	// even where they hold spaces.
	Folders []string
}

// Alias returns a name that tells a host from others and does not give its own
// away. The secret keeps a guess at the host's name from being tested.
func Alias(hostname, secret string) string {
	sum := sha256.Sum256([]byte("lapbench host\x00" + secret + "\x00" + hostname))
	return fmt.Sprintf("%x", sum[:6])
}

// Redact makes r fit to be published: its run becomes run.Run.Public, and its
// texts lose the host's name and the folders above the working folder.
func (r *Record) Redact(p Private) {
	if r.Host.Hostname != "" {
		p.Hostname = r.Host.Hostname
		r.Host.Name, r.Host.Hostname = Alias(p.Hostname, ""), ""
	}
	given, public := r.Run, r.Run.Public()
	r.rename(public)
	if r.Used == given.Method {
		r.Used = public.Method
	}
	program := strings.TrimPrefix(given.Method, "exec:")
	p.Folders = slices.Concat(p.Folders, []string{filepath.Dir(given.System), filepath.Dir(program)})
	hide := func(text string) string {
		if text == "" {
			return ""
		}
		text = strings.ReplaceAll(text, given.Method, public.Method)
		return p.hideHost(p.hidePaths(text))
	}
	r.Error = hide(r.Error)
	r.Notes = mapTexts(r.Notes, hide)
	// These are our own sentences, in which a host's name could only be a common word.
	r.CountersMissing = p.hidePaths(r.CountersMissing)
	r.Host.Warnings = mapTexts(r.Host.Warnings, p.hidePaths)
	r.Build.Image = p.hidePaths(r.Build.Image)
}

func mapTexts(texts []string, change func(string) string) []string {
	changed := slices.Clone(texts)
	for i, text := range texts {
		changed[i] = change(text)
	}
	return changed
}

// hideHost replaces the host's name, with or without a domain, where it is a word.
func (p Private) hideHost(text string) string {
	short, _, _ := strings.Cut(run.ValidText(p.Hostname), ".")
	if short == "" || !strings.Contains(strings.ToLower(text), strings.ToLower(short)) {
		return text
	}
	word := regexp.MustCompile(`(?i)(?:\[[0-9;]*m|[\pL\pN]*?)(` + regexp.QuoteMeta(short) + `)[\pL\pN]*(?:\.[\pL][\pL\pN-]*)*`)
	return word.ReplaceAllStringFunc(text, func(match string) string {
		name, _, _ := strings.Cut(colour.ReplaceAllString(match, ""), ".")
		if strings.EqualFold(name, short) {
			return "HOST"
		}
		return match
	})
}

// pathEnd lists the characters that end a path in a message.
const pathEnd = `\s"'‘’“”` + "`" + `:,;=()<>\[\]{}|`

var (
	// colour is what remains of a terminal's code for one, once it is printable.
	colour = regexp.MustCompile(`^\[[0-9;]*m`)
	// quotedPath is an absolute path, or one that goes up, which may hold spaces.
	quotedPath = regexp.MustCompile(`["'‘“](?:\.\.|[A-Za-z]:)?[/\\][^"'’”]*[/\\][^"'’”]*["'’”]`)
	// barePath is a word with a slash, or a path of Windows. It takes in the
	// bracket of a quotient such as st(T)/m, which would else look like a root.
	barePath = regexp.MustCompile(`(?:\b[A-Za-z]:|\.\.)\\[^` + pathEnd + `]*|\)?[^` + pathEnd + `]*/[^` + pathEnd + `]*`)
	// suspect tells such a word from a quotient, or from a path below the working
	// folder. Two slashes suffice, since the start may be cut off or glued to an option.
	suspect = regexp.MustCompile(`^[/~…].|\.\.[/\\]|:\\|^[^.].*/.*\pL.*/|^\.[^/].*/.*/`)
	// homeFolder ends in a user's name.
	homeFolder = regexp.MustCompile(`/(home|Users)/[^/]*$`)
)

// hidePaths leaves of each path that may lead out of the working folder only its
// last name, as in "…/solve.py".
func (p Private) hidePaths(text string) string {
	text = run.ValidText(text)
	if !strings.ContainsAny(text, `/\`) {
		return text
	}
	text = quotedPath.ReplaceAllStringFunc(p.hideFolders(text), func(quoted string) string {
		runes := []rune(quoted)
		last := len(runes) - 1
		return string(runes[0]) + lastName(string(runes[1:last])) + string(runes[last])
	})
	return barePath.ReplaceAllStringFunc(text, func(word string) string {
		if !suspect.MatchString(word) {
			return word
		}
		return lastName(word)
	})
}

func lastName(path string) string {
	end := strings.LastIndexAny(path, `/\`)
	if homeFolder.MatchString(path) || end == len(path)-1 {
		return "…"
	}
	return "…/" + path[end+1:]
}

// hideFolders replaces the working folder by ".", and by "…" the other known
// folders and all above them.
func (p Private) hideFolders(text string) string {
	marks := make(map[string]string)
	for _, dir := range append([]string{p.WorkDir}, p.Folders...) {
		outside := filepath.IsAbs(dir) || strings.HasPrefix(dir, "..")
		for ; outside && dir != filepath.Dir(dir) && filepath.Base(dir) != ".."; dir = filepath.Dir(dir) {
			if p.WorkDir == "" || !strings.HasPrefix(dir, p.WorkDir+string(filepath.Separator)) {
				marks[dir] = "…"
			}
		}
	}
	if marks[p.WorkDir] != "" {
		marks[p.WorkDir] = "."
	}
	// In this order a folder comes before those above it.
	for _, dir := range slices.Backward(slices.Sorted(maps.Keys(marks))) {
		whole := regexp.MustCompile(`(^|[` + pathEnd + `])` + regexp.QuoteMeta(run.ValidText(dir)) + `($|\.?[/\\` + pathEnd + `]|\.$)`)
		// A match takes the character after it, with which the next may begin.
		for range 2 {
			text = whole.ReplaceAllString(text, "${1}"+marks[dir]+"${2}")
		}
	}
	return text
}
