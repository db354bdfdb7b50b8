package reports_test

import (
	"bytes"
	"encoding/csv"
	"io"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// These measure the three stages of an assessment, each on the same tickets.

const benchTickets = 20_000

var benchNow = testkit.At("2026-04-01 08:00")

func benchFile(b *testing.B, layout string) []byte {
	var file bytes.Buffer
	testkit.Check(b, invented.File{Tickets: benchTickets, Circuits: benchTickets / 10, Years: 2, Open: 40, Layout: layout}.Write(&file, benchNow))
	return file.Bytes()
}

func asWorkbook(b *testing.B, text []byte) []byte {
	book := excelize.NewFile()
	for i, row := range testkit.Must(csv.NewReader(bytes.NewReader(text)).ReadAll()) {
		testkit.Check(b, book.SetSheetRow("Sheet1", testkit.Must(excelize.CoordinatesToCellName(1, i+1)), &row))
	}
	return testkit.Must(book.WriteToBuffer()).Bytes()
}

func readBatch(b *testing.B, data []byte) *tracker.Batch {
	f, err := sheet.Read(&sheet.Source{Name: "tickets", Data: data}, sheet.Options{Content: sheet.Tickets, Rules: sla.Builtin(), Now: benchNow})
	testkit.Check(b, err)
	if f.Batch.Len() != benchTickets {
		b.Fatalf("%d tickets were read: %v", f.Batch.Len(), f.Problems())
	}
	return f.Batch
}

func perTicket(b *testing.B, work func() error) {
	b.ReportAllocs()
	for b.Loop() {
		testkit.Check(b, work())
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*benchTickets), "ns/ticket")
}

func BenchmarkReading(b *testing.B) {
	for _, form := range []struct {
		name string
		data []byte
	}{
		{"ISO", benchFile(b, time.DateTime)},
		{"RFC3339", benchFile(b, time.RFC3339)},
		{"US", benchFile(b, "1/2/2006 3:04 PM")},
		{"XLSX", asWorkbook(b, benchFile(b, time.DateTime))},
	} {
		b.Run(form.name, func(b *testing.B) {
			perTicket(b, func() error {
				readBatch(b, form.data)
				return nil
			})
		})
	}
}

// eachRules runs a benchmark with one pack for each ticket, and with three.
func eachRules(b *testing.B, run func(*testing.B, *sla.Rules)) {
	var further []*sla.Pack
	for _, text := range invented.Rules() {
		further = append(further, testkit.Pack(text))
	}
	b.Run("one pack", func(b *testing.B) { run(b, sla.Builtin()) })
	b.Run("three packs", func(b *testing.B) { run(b, testkit.Must(sla.Builtin().With(further...))) })
}

func BenchmarkJudging(b *testing.B) {
	batch := readBatch(b, benchFile(b, time.DateTime))
	eachRules(b, func(b *testing.B, rules *sla.Rules) {
		perTicket(b, func() error {
			return batch.Assess(b.Context(), rules, nil, benchNow, func(int, *tracker.Judged) error { return nil })
		})
	})
}

// An assessment judges as it writes, so these figures include BenchmarkJudging's.
func BenchmarkEncoding(b *testing.B) {
	batch := readBatch(b, benchFile(b, time.DateTime))
	eachRules(b, func(b *testing.B, rules *sla.Rules) {
		assessment := reports.Assessment{Rules: rules, Batch: batch, AsOf: benchNow}
		for _, format := range []reports.Format{reports.Table, reports.CSV, reports.JSON} {
			b.Run(string(format), func(b *testing.B) {
				perTicket(b, func() error { return assessment.Write(b.Context(), io.Discard, format) })
			})
		}
	})
}
