package render

import (
	"fmt"
	"io"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

// escapeMarkdown makes text literal inside a line or a table cell.
func escapeMarkdown(text string) string {
	var out strings.Builder
	for _, r := range printable(text) {
		if strings.ContainsRune("\\`*_[]<>|&~$#", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

func (d *Document) writeMarkdown(w io.Writer) error {
	labels := d.labels()
	text := func(s string) string {
		return resolve(s, labels, escapeMarkdown, func(_ string, l label) string { return l.String() })
	}
	caption := func(name, caption string) {
		fmt.Fprintf(w, "**%v.** %s ([CSV](%s/%s.csv))\n\n", labels[Ref(name)], text(caption), generated, name)
	}
	cell := func(c Cell) string {
		if c.Bold {
			return "**" + escapeMarkdown(strings.TrimSpace(c.String())) + "**"
		}
		return escapeMarkdown(c.String())
	}
	fmt.Fprintf(w, "# %s\n\n", text(d.Title))
	for _, s := range d.Sections {
		fmt.Fprintf(w, "## %s\n\n", text(s.Title))
		for _, b := range s.Blocks {
			switch b := b.(type) {
			case Paragraph:
				if b.Lead != "" {
					fmt.Fprintf(w, "**%s** ", text(b.Lead))
				}
				fmt.Fprintf(w, "%s\n\n", text(b.Text))
				for _, item := range b.Items {
					fmt.Fprintf(w, "- %s\n", text(item))
				}
				if len(b.Items) > 0 {
					fmt.Fprintln(w)
				}
			case *Table:
				caption(b.Name, b.Caption)
				err := b.printed().write(w, escapeMarkdown, cell,
					tablewriter.WithRenderer(renderer.NewMarkdown()), tablewriter.WithRowAutoWrap(tw.WrapNone))
				if err != nil {
					return err
				}
				fmt.Fprintln(w)
			case *Figure:
				fmt.Fprintf(w, "![%v](%s/%s.png)\n\n", labels[Ref(b.Name)], generated, b.Name)
				caption(b.Name, b.Caption)
			}
		}
	}
	return nil
}
