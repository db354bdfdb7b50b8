package reports

import "io"

const byteOrderMark = "\uFEFF"

// WithBOM returns a document's writer that starts a CSV with a byte-order mark.
// Without one, Excel takes UTF-8 for the system's own encoding.
func WithBOM(write func(io.Writer, Format) error) func(io.Writer, Format) error {
	return func(w io.Writer, format Format) error {
		if format != CSV {
			return write(w, format)
		}
		marked := &markedWriter{Writer: w}
		return write(marked, format)
	}
}

// markedWriter waits for the first bytes, so that a document which fails before them leaves none.
type markedWriter struct {
	io.Writer
	started bool
}

func (m *markedWriter) Write(p []byte) (int, error) {
	if !m.started {
		m.started = true
		if _, err := io.WriteString(m.Writer, byteOrderMark); err != nil {
			return 0, err
		}
	}
	return m.Writer.Write(p)
}
