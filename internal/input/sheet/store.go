package sheet

import (
	"crypto/rand"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// uploadLife is how long an upload waits to be imported.
const uploadLife = 24 * time.Hour

// KeepUpload stores a file between its preview and its import, where any server
// can find it, and returns its key. It clears out old ones.
func KeepUpload(v *tracker.View, src *Source) (key string, err error) {
	if err := v.Tx.Exec("DELETE FROM uploads WHERE uploaded_at < ?", db.At(v.Now.Add(-uploadLife))).Error; err != nil {
		return "", err
	}
	key = rand.Text()
	rows := v.Tx.Insert("uploads", "name", "file", "content", "uploaded_at")
	rows.Row(key, src.Name, append([]byte{}, src.Data...), db.At(v.Now))
	return key, rows.Close()
}

// Upload returns a file that was kept.
func Upload(v *tracker.View, key string) (*Source, error) {
	var found []struct {
		File    string
		Content []byte
	}
	if err := v.Tx.Raw("SELECT file, content FROM uploads WHERE name = ?", key).Scan(&found).Error; err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, tracker.Errorf(tracker.NotFound, "that upload is no longer kept; choose the file again")
	}
	return &Source{Name: found[0].File, Data: found[0].Content}, nil
}

// SaveMapping keeps a mapping under a name, in place of any that has it.
func SaveMapping(tx *db.Tx, name string, m Mapping) error {
	var text strings.Builder
	if err := m.Write(&text); err != nil {
		return err
	}
	return tx.Exec("INSERT INTO mappings (name, mapping) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET mapping = excluded.mapping", strings.TrimSpace(name), text.String()).Error
}

// MappingNames lists the saved mappings.
func MappingNames(v *tracker.View) (names []string, err error) {
	err = v.Tx.Table("mappings").Order("name").Pluck("name", &names).Error
	return names, err
}

// SavedMapping returns the mapping of that name.
func SavedMapping(v *tracker.View, name string) (Mapping, error) {
	var found []string
	if err := v.Tx.Table("mappings").Where("name = ?", name).Pluck("mapping", &found).Error; err != nil {
		return Mapping{}, err
	} else if len(found) == 0 {
		return Mapping{}, tracker.Errorf(tracker.NotFound, "there is no saved mapping %q", name)
	}
	return ParseMapping(name, []byte(found[0]))
}
