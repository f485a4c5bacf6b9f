package run

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"io"
)

// Jobs and paths reach other processes as JSON, which spoils a file's name that is not
// UTF-8. A gob keeps it, but is unreadable, and decoding one adds a megabyte to
// a worker's peak memory. So a gob follows the JSON only where it is needed.

// exactCopy is the line that follows.
type exactCopy struct {
	Gob []byte `json:"gob,omitempty"`
}

// Encode writes v as two lines of JSON.
func Encode(w io.Writer, v any) error {
	text, err := json.Marshal(v)
	if err != nil {
		return err
	}
	var exact bytes.Buffer
	if bytes.Contains(text, []byte(`\ufffd`)) {
		if err := gob.NewEncoder(&exact).Encode(v); err != nil {
			return err
		}
	}
	if _, err := w.Write(append(text, '\n')); err != nil {
		return err
	}
	return json.NewEncoder(w).Encode(exactCopy{exact.Bytes()})
}

// Decode reads into v what Encode wrote, or else a single value of JSON.
func Decode(r io.Reader, v any) error {
	lines := json.NewDecoder(r)
	if err := lines.Decode(v); err != nil || !lines.More() {
		return err
	}
	var exact exactCopy
	if err := lines.Decode(&exact); err != nil || exact.Gob == nil {
		return err
	}
	return gob.NewDecoder(bytes.NewReader(exact.Gob)).Decode(v)
}
