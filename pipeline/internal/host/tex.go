package host

import "os/exec"

func tex() Check {
	const remedy = "For the PDF, install Debian's texlive-latex-base, texlive-latex-recommended and lmodern, " +
		"or use the container. The Markdown report needs no TeX."
	for _, program := range []string{"pdflatex", "kpsewhich"} {
		if _, err := exec.LookPath(program); err != nil {
			return Check{Topic: "TeX", Finding: "no " + program, Remedy: remedy}
		}
	}
	// One file from each package that pdflatex comes without.
	for _, file := range []string{"booktabs.sty", "lmodern.sty"} {
		if exec.Command("kpsewhich", file).Run() != nil {
			return Check{Topic: "TeX", Finding: "no " + file, Remedy: remedy}
		}
	}
	return Check{Topic: "TeX", Finding: "pdflatex and its packages"}
}
