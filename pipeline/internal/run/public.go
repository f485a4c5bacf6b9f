package run

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// Public returns the run as records and reports name it: with the PublicPath of
// its file and of its program, and in UTF-8. A job keeps the user's own spelling,
// by which it finds them. Public depends on r alone, and changes nothing when
// it is applied again.
func (r Run) Public() Run {
	if r.Digest != "" {
		name := PublicPath(r.System)
		r.Family = ValidText(strings.ReplaceAll(r.Family, r.System, name))
		r.System = name
		for _, option := range []*string{&r.Weight, &r.Ends, &r.Resistance, &r.Member} {
			*option = ValidText(*option)
		}
	}
	if path, ok := strings.CutPrefix(r.Method, "exec:"); ok {
		r.Method = "exec:" + PublicPath(path)
		r.Args = r.Args.public()
	}
	return r
}

// leavesFolder matches a path, of any system, that is absolute or has a "..".
var leavesFolder = regexp.MustCompile(`^([A-Za-z]:)?[/\\]|(^|[/\\])\.\.[/\\]`)

// PublicPath returns a path in a form that shows nothing above the working
// folder. If it may lead out of there, a hash stands for its folder, as in
// "dir-5f0c21aa/g.mtx", so that two files of one name stay apart.
func PublicPath(path string) string {
	if !leavesFolder.MatchString(path) {
		return ValidText(path)
	}
	end := strings.LastIndexAny(path, `/\`) + 1
	sum := sha256.Sum256([]byte(path[:end]))
	return fmt.Sprintf("dir-%x/%s", sum[:4], ValidText(path[end:]))
}

// ValidText writes each byte of text that is not UTF-8 as a URL would, as in
// "caf%E9". JSON cannot hold such bytes, and one mark for all would confuse names.
func ValidText(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var valid strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&valid, "%%%02X", text[0])
		} else {
			valid.WriteRune(r)
		}
		text = text[size:]
	}
	return valid.String()
}
