package run

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
)

// Args are the arguments of a user's program. Each ends with a NUL, which none
// can hold, so that runs stay comparable. In JSON they are an array.
type Args string

// ArgsOf returns the arguments in list, which must hold no NUL.
func ArgsOf(list ...string) Args {
	if len(list) == 0 {
		return ""
	}
	return Args(strings.Join(list, "\x00") + "\x00")
}

// List returns the arguments one by one.
func (a Args) List() []string {
	list := strings.Split(string(a), "\x00")
	return list[:len(list)-1]
}

var plainWord = regexp.MustCompile(`^[^\s"'\\\pC]+$`)

// String returns the arguments with spaces between, in quotes where one is no plain word.
func (a Args) String() string {
	list := a.List()
	for i, arg := range list {
		if !plainWord.MatchString(arg) {
			list[i] = strconv.Quote(arg)
		}
	}
	return strings.Join(list, " ")
}

// MarshalJSON writes an array of strings.
func (a Args) MarshalJSON() ([]byte, error) { return json.Marshal(a.List()) }

// UnmarshalJSON reads an array of strings.
func (a *Args) UnmarshalJSON(text []byte) error {
	var list []string
	err := json.Unmarshal(text, &list)
	*a = ArgsOf(list...)
	return err
}

// outerPath matches, as its group, a path within an argument that is absolute or
// goes up: at the start, after a separator, or after an option such as "-I".
var outerPath = regexp.MustCompile(`(?:^-\pL|^|[\s=:,;@"'(])((?:\.\.)?/.*)`)

// public returns the arguments with the PublicPath of the paths in them.
func (a Args) public() Args {
	if !strings.Contains(string(a), "/") {
		return a
	}
	list := a.List()
	for i, arg := range list {
		start := 0
		if match := outerPath.FindStringSubmatchIndex(arg); match != nil {
			start = match[2]
		}
		list[i] = arg[:start] + PublicPath(arg[start:])
	}
	return ArgsOf(list...)
}
