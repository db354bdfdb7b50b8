package reports

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/restoral/restoral/internal/output/atomicfile"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// copyToFolder writes each document that the folder lacks or has at another
// size. The database holds the originals, so a lost copy comes back.
func (f *Filer) copyToFolder(ctx context.Context) error {
	if f.Folder == "" {
		return nil
	}
	return f.Tracker.Read(ctx, func(v *tracker.View) error {
		filings, err := Filings(v, "", sla.Month{})
		for i := 0; i < len(filings) && err == nil; i++ {
			err = f.copyFiling(v, &filings[i])
		}
		if err != nil {
			return fmt.Errorf("copying filings to %s (they are safe in the database): %w", f.Folder, err)
		}
		return nil
	})
}

func (f *Filer) copyFiling(v *tracker.View, filing *Filing) error {
	documents, err := filing.Documents(v)
	if err != nil {
		return err
	}
	for _, listed := range documents {
		path := filepath.Join(f.Folder, listed.Name)
		if info, err := os.Stat(path); err == nil && info.Size() == listed.Size {
			continue
		}
		document, err := filing.Document(v, listed.Name)
		if err != nil {
			return err
		}
		if err := os.MkdirAll(f.Folder, 0o750); err != nil {
			return err
		}
		if err := atomicfile.Write(path, func(w io.Writer) error {
			_, err := w.Write(document.Content)
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}
