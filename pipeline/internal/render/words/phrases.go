package words

import (
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"text/template"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// Phrases are named templates of package text/template.
type Phrases struct{ templates func() *template.Template }

// functions are what a phrase may call.
var functions = template.FuncMap{
	"capital": Capital, "list": List, "plural": Plural, "span": Span, "join": strings.Join,
	"count": digits.Count, "number": digits.Number, "rough": Rough, "spell": Spell,
	"share": Share, "ref": render.Ref, "see": render.See,
}

// MustLoad returns the phrases of all *.txt files of a folder. They are parsed on
// first use, so that the process of a single run does not pay for them. A fault in
// them then panics, since they are part of the program. A file looks like this:
//
//	# A comment.
//	key: The tree has a stretch of {{.stretch}} on {{plural .graphs "graph"}},
//	    and an indented line goes on with the one before it.
//
// As in TeX, ~ is a space at which no line breaks.
func MustLoad(files fs.FS) Phrases {
	return Phrases{sync.OnceValue(func() *template.Template { return mustParse(files) })}
}

func mustParse(files fs.FS) *template.Template {
	templates := template.New("").Funcs(functions).Option("missingkey=error")
	names, err := fs.Glob(files, "*.txt")
	if err != nil {
		panic(err)
	}
	for _, name := range names {
		if err := parseFile(templates, files, name); err != nil {
			panic(fmt.Errorf("words: %s: %w", name, err))
		}
	}
	return templates
}

func parseFile(templates *template.Template, files fs.FS, name string) error {
	data, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	var entries []string
	for line := range strings.Lines(string(data)) {
		text := strings.TrimSpace(line)
		switch {
		case text == "" || line[0] == '#':
		case line[0] == ' ' && len(entries) > 0:
			entries[len(entries)-1] += " " + text
		default:
			entries = append(entries, text)
		}
	}
	for _, entry := range entries {
		key, text, found := strings.Cut(entry, ": ")
		if !found || templates.Lookup(key) != nil {
			return fmt.Errorf("%q does not begin with a new key", entry)
		}
		if _, err := templates.New(key).Parse(strings.ReplaceAll(text, "~", "\u00a0")); err != nil {
			return err
		}
	}
	return nil
}

// Has reports whether there is a phrase of that key.
func (p Phrases) Has(key string) bool { return p.templates().Lookup(key) != nil }

// Say fills in a phrase. The arguments are names, each followed by its value.
// It panics if the phrase, or a value that it names, is missing.
func (p Phrases) Say(key string, namesAndValues ...any) string {
	values := map[any]any{}
	for i := 0; i < len(namesAndValues); i += 2 {
		values[namesAndValues[i]] = namesAndValues[i+1]
	}
	var text strings.Builder
	if err := p.templates().ExecuteTemplate(&text, key, values); err != nil {
		panic(fmt.Errorf("words: %w", err))
	}
	return text.String()
}

// Paragraph returns what Say does, as a block of a report.
func (p Phrases) Paragraph(key string, namesAndValues ...any) render.Paragraph {
	return render.Paragraph{Text: p.Say(key, namesAndValues...)}
}
