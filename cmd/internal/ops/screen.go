package ops

import (
	"bytes"
	"encoding/json"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
)

const (
	// longestQuery keeps a search within what SQLite takes as a pattern.
	longestQuery = 16 << 10
	// longestHeader keeps a stored header within what PostgreSQL can index.
	longestHeader = 1 << 10
	// largestForm is as much of a form as the desk reads.
	largestForm = 4 << 20
)

// storedHeaders are those whose text reaches the database.
var storedHeaders = []string{"Idempotency-Key", "X-Forwarded-For"}

// screen refuses a request with text that a database cannot take, so that no
// handler need think of it, and both engines answer alike.
func screen(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if fault := faultOf(r); fault != "" {
			refuse(w, r, fault)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// faultOf says what is wrong with a request, or returns "".
func faultOf(r *http.Request) string {
	const notText = " holds a zero byte, or bytes that are not UTF-8 text; remove them and try again"
	switch {
	case len(r.URL.RawQuery) > longestQuery:
		return "the address is too long; search for less"
	case !isText(r.URL.Path) || !fieldsAreText(r.URL.RawQuery):
		return "the address" + notText
	}
	for _, name := range storedHeaders {
		value := strings.Join(r.Header.Values(name), ",")
		if len(value) > longestHeader {
			return "the header " + name + " is too long"
		}
		if !isText(value) {
			return "the header " + name + notText
		}
	}
	if !fieldsAreText(peekAtForm(r)) {
		return "the form" + notText
	}
	return ""
}

func isText(s string) bool { return utf8.ValidString(s) && !strings.Contains(s, "\x00") }

func fieldsAreText(encoded string) bool {
	fields, _ := url.ParseQuery(encoded) // a field that cannot be read here reaches no handler either
	for name, values := range fields {
		if !isText(name) || !isText(strings.Join(values, " ")) {
			return false
		}
	}
	return true
}

func forAPI(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/api/") }

// peekAtForm returns the encoded form that a request sends to the desk, and
// leaves it to be read again. The desk itself refuses one that is too large or
// breaks off, and for those it returns "".
func peekAtForm(r *http.Request) string {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // a faulty one is no form
	if mediaType != "application/x-www-form-urlencoded" || forAPI(r) {
		return ""
	}
	form, err := io.ReadAll(io.LimitReader(r.Body, largestForm+1))
	rest := io.Reader(r.Body)
	if err != nil {
		rest = failedReader{err}
	}
	r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(form), rest))
	if err != nil || len(form) > largestForm {
		return ""
	}
	return string(form)
}

// failedReader repeats an error, which a request's body gives only once: a form
// that broke off must not be taken for a whole one.
type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

func refuse(w http.ResponseWriter, r *http.Request, fault string) {
	if !forAPI(r) {
		http.Error(w, "Nothing was done: "+fault+".", http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(http.StatusBadRequest)
	_ = json.NewEncoder(w).Encode(huma.Error400BadRequest(fault)) // the client may have gone
}
