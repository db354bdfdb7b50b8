package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// findPacks takes each name as a file if there is one, and otherwise as the id of a pack that comes with Restoral.
func findPacks(names ...string) (packs []*sla.Pack, err error) {
	var errs []error
	for _, name := range names {
		info, statErr := os.Stat(name)
		isFile := statErr == nil && !info.IsDir()
		shipped := sla.Shipped(name)
		switch {
		case !isFile && shipped != nil:
			packs = append(packs, shipped)
		case errors.Is(statErr, fs.ErrNotExist):
			errs = append(errs, fmt.Errorf("%q is neither a file nor a pack of the library, which has %s", name, libraryIDs()))
		default:
			read, err := readPacks(name)
			packs, errs = append(packs, read...), append(errs, err)
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return slices.CompactFunc(packs, func(a, b *sla.Pack) bool { return a.Digest == b.Digest }), nil
}

func libraryIDs() string {
	var ids []sla.PackID
	for _, p := range sla.Library() {
		ids = append(ids, p.ID)
	}
	return words.And(ids)
}

// readPacks reads files, and the YAML files of folders. It lists every fault.
func readPacks(paths ...string) (packs []*sla.Pack, err error) {
	var errs []error
	for _, path := range paths {
		files, err := packFiles(path)
		errs = append(errs, err)
		for _, file := range files {
			pack, err := readPack(file)
			packs, errs = append(packs, pack), append(errs, err)
		}
	}
	return packs, errors.Join(errs...)
}

func readPack(file string) (*sla.Pack, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	// One byte too many is enough to have it refused.
	source, err := io.ReadAll(io.LimitReader(f, sla.LargestPack+1))
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	return sla.ParsePack(file, source)
}

func packFiles(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("rule packs: %w", err)
	} else if !info.IsDir() {
		return []string{path}, nil
	}
	entries, err := os.ReadDir(path)
	for _, e := range entries {
		if ext := strings.ToLower(filepath.Ext(e.Name())); ext == ".yaml" || ext == ".yml" {
			files = append(files, filepath.Join(path, e.Name()))
		}
	}
	if err == nil && len(files) == 0 {
		return nil, fmt.Errorf("rule packs: %s holds no .yaml file", path)
	}
	return files, err
}
