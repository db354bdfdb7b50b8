package web

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// packText is a pack's YAML on a form, as checked.
type packText struct {
	File, Text string
	Pack       *sla.Pack // nil if it cannot be read; it can be, though an example fails
	Faults     []lineFault
}

// lineFault is a fault in a pack's text, with the line that it is on, if it has one.
type lineFault struct {
	Line         int
	Text, Quoted string
}

// writtenAtTheDesk stands for the file of a pack that came in none.
const writtenAtTheDesk = "the desk"

func checkPackText(file, text string) *packText {
	t := &packText{File: cmp.Or(words.Clip(words.Line(file), 200), writtenAtTheDesk), Text: plainLineEnds(text)}
	pack, err := sla.ParsePack(t.File, []byte(t.Text))
	if err == nil {
		t.Pack = asShipped(pack)
		err = pack.CheckExamples()
	}
	if err != nil {
		t.addFaults(err)
	}
	return t
}

// asShipped keeps a text that came with Restoral, and is unchanged, from passing for the user's own.
func asShipped(pack *sla.Pack) *sla.Pack {
	if shipped := sla.Shipped(string(pack.ID)); shipped != nil && shipped.Digest == pack.Digest {
		return shipped
	}
	return pack
}

var faultOnLine = regexp.MustCompile(`^line (\d+): (.*)`)

// addFaults reads an error of package sla, in which each line starts with the file's name.
func (t *packText) addFaults(err error) {
	lines := strings.Split(t.Text, "\n")
	for message := range strings.SplitSeq(err.Error(), "\n") {
		message = words.Clip(strings.TrimPrefix(message, t.File+" "), 600)
		fault := lineFault{Text: "the text: " + message}
		if m := faultOnLine.FindStringSubmatch(message); m != nil {
			fault.Line, fault.Text = int(number(m[1])), m[2]
		}
		if fault.Line > 0 && fault.Line <= len(lines) {
			fault.Quoted = words.Clip(strings.TrimSpace(lines[fault.Line-1]), 160)
		}
		t.Faults = append(t.Faults, fault)
	}
}

// checkPackFile refuses a file that could not be shown as text to mend.
func checkPackFile(src *sheet.Source) (*packText, error) {
	switch {
	case len(src.Data) > sla.LargestPack:
		return nil, tracker.Errorf(tracker.Invalid, "%q is larger than the %d KB that a pack may be; check that it is the right file", src.Name, sla.LargestPack>>10)
	case !utf8.Valid(src.Data) || bytes.IndexByte(src.Data, 0) >= 0:
		return nil, tracker.Errorf(tracker.Invalid, "%q is not plain text; a pack is a YAML file, saved as UTF-8", src.Name)
	}
	return checkPackText(src.Name, string(src.Data)), nil
}
