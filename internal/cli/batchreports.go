package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service"
)

// report writes a file of a batch, and returns the name that it should have.
type report func(io.Writer) (name string, err error)

// writeReports writes each export of a batch to the folder, and returns their paths.
func writeReports(ctx context.Context, s *service.Service, id, folder string) (paths []string, err error) {
	export := func(format contract.BatchFormat, layout contract.BatchLayout) report {
		return func(w io.Writer) (string, error) {
			return s.Batches.Export(ctx, w, id, contract.ExportBatchParams{Format: format, Layout: layout})
		}
	}
	for _, write := range []report{
		export(contract.BatchFormatJSON, ""),
		export(contract.BatchFormatXlsx, ""),
		export(contract.BatchFormatCsv, contract.BatchLayoutCorep),
		export(contract.BatchFormatCsv, contract.BatchLayoutFfiec),
		func(w io.Writer) (string, error) { return s.Batches.Review(ctx, w, id, contract.ReviewBatchParams{}) },
	} {
		path, err := writeReport(folder, id, write)
		if err != nil {
			return nil, fmt.Errorf("batch %s is stored, but its reports are not all written: %w", id, err)
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// writeReport gives a file its name only once it is all written. It removes the same report of an earlier
// run with the other status, so that a complete one cannot be taken for this run's.
func writeReport(folder, id string, write report) (string, error) {
	file, err := os.Create(filepath.Join(folder, "."+id))
	if err != nil {
		return "", err
	}
	defer os.Remove(file.Name())
	name, err := write(file)
	if err := errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	const mark = "-incomplete."
	other := strings.Replace(name, mark, ".", 1)
	if other == name {
		other = strings.Replace(name, ".", mark, 1)
	}
	if err := os.Remove(filepath.Join(folder, other)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	path := filepath.Join(folder, name)
	return path, os.Rename(file.Name(), path)
}
