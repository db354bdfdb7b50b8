package reports

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Document is one file of a filing.
type Document struct {
	Name    string
	SHA256  string // in hex
	Size    int64
	Content []byte // nil in a list of documents
}

// Format returns the document's format, which its name ends in.
func (d Document) Format() Format { return Format(strings.TrimPrefix(path.Ext(d.Name), ".")) }

func render(name string, format Format, write func(io.Writer, Format) error) (Document, error) {
	var content bytes.Buffer
	err := write(&content, format)
	return newDocument(name+format.Extension(), content.Bytes()), err
}

func newDocument(name string, content []byte) Document {
	digest := sha256.Sum256(content)
	return Document{name, hex.EncodeToString(digest[:]), int64(len(content)), content}
}

type filingRow struct {
	ID     int64
	Series string `gorm:"column:state"`
	// Pack and PackState are empty where the series is a state's code.
	Pack       sla.PackID
	PackState  sla.State
	Company    string
	Quarter    bool
	Month      string
	Revision   int
	AsOf       db.Time
	PackDigest string
	Amendment  string
	Causes     string
	Result     string
	Short      bool
	Notice     NoticeStage
	CatchUp    bool
	Method     Method
	Figures    string // JSON
	Since      int
}

func (filingRow) TableName() string { return "filings" }

type documentRow struct {
	FilingID int64
	Name     string
	SHA256   string `gorm:"column:sha256"`
	Size     int64
	Content  []byte
}

func (documentRow) TableName() string { return "filing_documents" }

// subjectRow is the columns of a filing that give its subject.
type subjectRow struct {
	series, month string
	pack          sla.PackID
	state         sla.State
	company       string
	quarter       bool
}

func (r subjectRow) subject() (Subject, error) {
	month, err := sla.ParseMonth(r.month)
	return Subject{cmp.Or(r.pack, sla.PackID(r.series)), cmp.Or(r.state, sla.State(r.series)), r.company, month, r.quarter}, err
}

// Filings lists a state's filings that have a month, by state and series, then
// latest month and revision first. A zero state or month selects all.
func Filings(v *tracker.View, state sla.State, month sla.Month) ([]Filing, error) {
	return findFilings(ofStateAndMonth(v.Tx.DB, state, month))
}

func ofStateAndMonth(query *gorm.DB, state sla.State, month sla.Month) *gorm.DB {
	if state != "" {
		query = query.Where("? IN (state, pack_state)", state)
	}
	if !month.IsZero() {
		query = query.Where("month = ? OR quarter AND month = ?", month.String(), month.QuarterEnd().String())
	}
	return query
}

// Filings lists the subject's revisions, latest first.
func (s Subject) Filings(v *tracker.View) ([]Filing, error) { return findFilings(s.selected(v.Tx.DB)) }

func (s Subject) selected(query *gorm.DB) *gorm.DB {
	return query.Where("state = ? AND month = ?", s.series(), s.Month.String())
}

func findFilings(query *gorm.DB) ([]Filing, error) {
	var rows []filingRow
	if err := query.Order("COALESCE(NULLIF(pack_state, ''), state), state, month DESC, revision DESC").Find(&rows).Error; err != nil {
		return nil, err
	}
	filings := make([]Filing, len(rows))
	for i, r := range rows {
		s, err := subjectRow{r.Series, r.Month, r.Pack, r.PackState, r.Company, r.Quarter}.subject()
		if err != nil {
			return nil, fmt.Errorf("filing %d: %q %w", r.ID, r.Month, err)
		}
		filings[i] = Filing{Pack: s.Pack, State: s.State, Company: s.Company, Month: s.Month, Quarter: s.Quarter,
			Revision: r.Revision, AsOf: r.AsOf.Time(), PackDigest: r.PackDigest,
			Amendment: linesOf(r.Amendment), Causes: linesOf(r.Causes), Result: r.Result, Short: r.Short, Notice: r.Notice, CatchUp: r.CatchUp,
			Method: r.Method, Since: r.Since, key: r.ID}
		if r.Figures == "" {
			continue
		}
		if err := json.Unmarshal([]byte(r.Figures), &filings[i].figures); err != nil {
			return nil, fmt.Errorf("figures of filing %s: %w", filings[i].Name(), err)
		}
	}
	return filings, nil
}

func linesOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

// FilingNamed returns the filing that has a [Filing.Name], or whose document has that name.
func FilingNamed(v *tracker.View, name string) (*Filing, error) {
	if m := filingName.FindStringSubmatch(name); m != nil {
		month, quarter, _ := ParsePeriod(m[2]) // a month that cannot be finds nothing
		found, err := findFilings(v.Tx.Where("state = ? AND month = ? AND CAST(revision AS TEXT) = ?", seriesOf(m[1], quarter), month.String(), m[3]))
		if err != nil {
			return nil, err
		}
		if len(found) > 0 {
			return &found[0], nil
		}
	}
	return nil, tracker.Errorf(tracker.NotFound, "there is no filing %q", name)
}

// DocumentNamed returns a filed document.
func DocumentNamed(v *tracker.View, name string) (*Document, error) {
	f, err := FilingNamed(v, name)
	if err != nil {
		return nil, err
	}
	return f.Document(v, name)
}

var filingName = regexp.MustCompile(`^([\w.-]+)-(\d{4}-[Q\d]\d)-r(\d+)`)

// LatestFilings lists the last revision of each subject, by state and series, then latest month first.
func LatestFilings(v *tracker.View) ([]Filing, error) {
	return findFilings(v.Tx.Omit("causes", "figures").Where("revision = (SELECT MAX(revision) FROM filings f WHERE f.state = filings.state AND f.month = filings.month)"))
}

// filedSubjects lists those of a pack that have a filing.
func filedSubjects(tx *db.Tx, pack sla.PackID) ([]Subject, error) {
	filings, err := findFilings(tx.Omit("amendment", "causes", "figures").Where("? IN (state, pack) AND revision = 1", pack))
	subjects := make([]Subject, len(filings))
	for i, f := range filings {
		subjects[i] = f.Subject()
	}
	return subjects, err
}

// Documents lists a filing's documents, without their content.
func (f *Filing) Documents(v *tracker.View) ([]Document, error) {
	return findDocuments(v.Tx.Omit("content").Where("filing_id = ?", f.key))
}

// Document returns one of a filing's documents, as it was frozen.
func (f *Filing) Document(v *tracker.View, name string) (*Document, error) {
	found, err := findDocuments(v.Tx.Where("filing_id = ? AND name = ?", f.key, name))
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, tracker.Errorf(tracker.NotFound, "filing %s has no document %q", f.Name(), name)
	case newDocument(name, found[0].Content).SHA256 != found[0].SHA256:
		return nil, fmt.Errorf("%s no longer matches its SHA-256; restore the database from a backup", name)
	}
	return &found[0], nil
}

func findDocuments(query *gorm.DB) ([]Document, error) {
	var rows []documentRow
	err := query.Order("name").Find(&rows).Error
	documents := make([]Document, len(rows))
	for i, r := range rows {
		documents[i] = Document{r.Name, r.SHA256, r.Size, r.Content}
	}
	return documents, err
}

// store reports false if another process has filed this revision meanwhile.
func (d *draft) store(tx *db.Tx) (bool, error) {
	figures, err := json.Marshal(d.figures)
	if err != nil {
		return false, err
	}
	row := filingRow{Method: d.Method, Figures: string(figures), Since: d.Since,
		Series: d.Subject().series(), Company: d.Company, Quarter: d.Quarter, Month: d.Month.String(), Revision: d.Revision, AsOf: db.At(d.AsOf), PackDigest: d.PackDigest,
		Amendment: strings.Join(d.Amendment, "\n"), Causes: strings.Join(d.Causes, "\n"), Result: d.Result, Short: d.Short, Notice: d.Notice, CatchUp: d.CatchUp}
	if row.Series != string(d.State) {
		row.Pack, row.PackState = d.Pack, d.State
	}
	result := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&row)
	if result.Error != nil || result.RowsAffected == 0 {
		return false, result.Error
	}
	d.key = row.ID
	for _, doc := range d.documents {
		if err := d.addDocument(tx, doc); err != nil {
			return false, err
		}
	}
	return true, nil
}

func (f *Filing) addDocument(tx *db.Tx, d Document) error {
	return tx.Create(&documentRow{f.key, d.Name, d.SHA256, d.Size, d.Content}).Error
}

func statesWithFilings(tx *db.Tx) (states []sla.State, err error) {
	err = tx.Raw("SELECT DISTINCT COALESCE(NULLIF(pack_state, ''), state) FROM filings").Scan(&states).Error
	return states, err
}
