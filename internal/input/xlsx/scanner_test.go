package xlsx

import (
	"encoding/xml"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// The buffer is small, so that every kind of token comes to lie across its end.
func TestScannerAgreesWithPackageXML(t *testing.T) {
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{
		"a", "é", " ", "\n", "\r\n", "&amp;", "&lt;", "&#10;", "&#x1F600;", "<![CDATA[<&amp;]]]>", "<![CDATA[]]>", "<!-- <t> -->", "<?p >?>",
	}), 0, 40)
	rapid.Check(t, func(t *rapid.T) {
		document := `<?xml version="1.0"?><x:list xmlns:x="x">`
		for _, text := range rapid.SliceOfN(pieces, 0, 8).Draw(t, "texts") {
			document += `<skipped><t>no</t><t/></skipped><t a='/>' x:b="&lt;'">` + strings.Join(text, "") + "</t\n>"
		}
		document += `<t b="&lt;'"/></x:list>`
		var want struct {
			Items []struct {
				B    string `xml:"b,attr"`
				Text string `xml:",chardata"`
			} `xml:"t"`
		}
		if err := xml.Unmarshal([]byte(document), &want); err != nil {
			t.Fatal(err)
		}

		s := newScanner(strings.NewReader(document), rapid.IntRange(24, 90).Draw(t, "buffer"))
		s.root("list")
		left := want.Items
		for list := s.enter(); s.child(list); {
			if !s.is("t") {
				continue
			}
			b := s.attributeText("b")
			if text := string(s.appendText(nil)); b != left[0].B || text != left[0].Text {
				t.Fatalf("got %q and %q, want %q", b, text, left[0])
			}
			left = left[1:]
		}
		if s.err != nil || len(left) > 0 {
			t.Fatalf("%d texts are left, with the error %v", len(left), s.err)
		}
	})
}
