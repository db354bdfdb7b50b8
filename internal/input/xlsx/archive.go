package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
)

const (
	maxUnpacked = 1 << 30
	// A sheet packs to about a tenth of its size. One that is both large and far
	// tighter than that holds nothing but repetition.
	maxRatio       = 150
	alwaysUnpacked = 64 << 20
)

var errNotAWorkbook = errors.New("this is not an XLSX workbook; open it and use Save As to make an .xlsx or a CSV")

func damaged(why string) error {
	return fmt.Errorf("this workbook is damaged (%s); open it and save it again, or export it again", why)
}

// archive is a workbook's parts.
type archive struct {
	parts map[string]*zip.File // by partName
	limit uint64               // on the bytes that are unpacked
	spent uint64
}

func openArchive(data []byte) (*archive, error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("this workbook is damaged or cut short; export it again")
	}
	a := &archive{parts: map[string]*zip.File{}, limit: min(max(maxRatio*uint64(len(data)), alwaysUnpacked), maxUnpacked)}
	for _, part := range r.File {
		a.parts[partName(part.Name)] = part
	}
	return a, nil
}

// partName evens out the ways in which programs write the name of one part.
func partName(name string) string {
	return path.Clean("/" + strings.ToLower(strings.ReplaceAll(name, `\`, "/")))
}

// read hands a part to parse, at its root element. The part's stated size is
// checked first, and package zip holds the part to it.
func (a *archive) read(name, root string, parse func(*scanner)) error {
	part := a.parts[name]
	if part == nil {
		return damaged("it lacks the part " + name)
	}
	if part.UncompressedSize64 > a.limit-a.spent {
		return fmt.Errorf("this workbook unpacks to more than the limit of %d MB for a file of its size; save the list as CSV", a.limit>>20)
	}
	a.spent += part.UncompressedSize64

	size := min(int(part.UncompressedSize64)+64, bufferSize)
	unpacked, stop := unpack(part, size)
	defer stop()
	s := newScanner(asUTF8(unpacked), size)
	if s.root(root) {
		parse(s)
	} else {
		s.fail(damaged(name + " is not what its name says"))
	}
	if s.err != nil {
		return s.err
	}
	_, err := io.Copy(io.Discard, unpacked) // its checksum comes last
	return err
}

// unpack inflates a part on another core, one buffer ahead of its reader.
func unpack(part *zip.File, size int) (unpacked io.Reader, stop func()) {
	r, w := io.Pipe()
	go func() {
		if err := inflate(bufio.NewWriterSize(w, size), part); err != nil {
			w.CloseWithError(damaged(err.Error()))
		}
		w.CloseWithError(nil) // the first error stands
	}()
	return r, func() { r.CloseWithError(nil) }
}

func inflate(w *bufio.Writer, part *zip.File) error {
	packed, err := part.Open()
	if err != nil {
		return err
	}
	_, err = w.ReadFrom(packed)
	return cmp.Or(err, w.Flush(), packed.Close())
}

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding=["']([^"']+)`)

// asUTF8 decodes the rare part that is in another encoding.
func asUTF8(part io.Reader) io.Reader {
	r := bufio.NewReader(part)
	start, _ := r.Peek(100) // a pipe gives its error again to the next read
	if bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff")) {
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
	}
	m := declaredEncoding.FindSubmatch(start)
	if m == nil || bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) {
		return r
	}
	encoding, err := ianaindex.IANA.Encoding(string(m[1]))
	if err != nil || encoding == nil {
		return r
	}
	return encoding.NewDecoder().Reader(r)
}

// relation is one part's link to another.
type relation struct{ id, kind, part string }

// relations lists a part's links. Those of "/" are the archive's own.
func (a *archive) relations(of string) (all []relation, err error) {
	folder, file := path.Split(of)
	err = a.read(folder+"_rels/"+file+".rels", "Relationships", func(s *scanner) {
		for list := s.enter(); s.child(list) && len(all) < maxListed; {
			target := s.attributeText("Target")
			if !strings.HasPrefix(target, "/") {
				target = folder + target
			}
			all = append(all, relation{s.attributeText("Id"), path.Base(s.attributeText("Type")), partName(target)})
		}
	})
	return all, err
}

// partOf returns the part of some kind, or else the usual one if the archive has that, or else "".
func (a *archive) partOf(relations []relation, kind, usual string) string {
	for _, r := range relations {
		if r.kind == kind && a.parts[r.part] != nil {
			return r.part
		}
	}
	if a.parts[usual] != nil {
		return usual
	}
	return ""
}
