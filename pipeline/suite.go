package pipeline

import "github.com/lapbench/lapbench/pipeline/internal/suite"

// PrintSuite writes the file of a built-in suite to standard output.
func PrintSuite(name string, s Streams) error {
	text, err := suite.Text(name)
	if err != nil {
		return usage(err)
	}
	_, err = s.Out.Write(text)
	return err
}
