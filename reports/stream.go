package reports

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"iter"

	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/reports/internal/jsonline"
)

// ticketEncoder writes one ticket after another. What it returns is valid until the next.
type ticketEncoder func(judged) ([]byte, error)

func jsonEncoder() ticketEncoder {
	var line jsonline.Line
	var room roomForJSON
	var ticket TicketJSON
	return func(j judged) ([]byte, error) {
		line.Bytes = line.Bytes[:0]
		ticket = room.ticket(j)
		ticket.write(&line)
		return line.Bytes, nil
	}
}

func csvEncoder() ticketEncoder { return grid.CSVRows(ticketColumns) }

// writeJSON writes head, which must be an object with at least one key, and
// adds the tickets to it one to a line, without holding them all as text.
func writeJSON[Head any](w io.Writer, head Head, tickets []judged) error {
	return writeEncoded(w, head, func(yield func([]byte, error) bool) {
		encode := jsonEncoder()
		for _, j := range tickets {
			if !yield(encode(j)) {
				return
			}
		}
	})
}

func writeEncoded[Head any](w io.Writer, head Head, tickets iter.Seq2[[]byte, error]) error {
	text, err := json.MarshalIndent(head, "", " ")
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	put := func(text ...[]byte) {
		for _, t := range text {
			_, _ = out.Write(t) // the writer keeps its first error for Flush
		}
	}
	put(bytes.TrimSuffix(text, []byte("\n}")), []byte(",\n \"tickets\": ["))
	separator, later := []byte("\n  "), []byte(",\n  ")
	for line, err := range tickets {
		if err != nil {
			return err
		}
		put(separator, line)
		separator = later
	}
	put([]byte("\n ]\n}\n"))
	return out.Flush()
}

func writeLines(w io.Writer, lines iter.Seq2[[]byte, error]) error {
	out := bufio.NewWriterSize(w, 1<<16)
	for line, err := range lines {
		if err == nil {
			_, err = out.Write(line)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}
