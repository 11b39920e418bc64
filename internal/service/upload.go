package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// NothingAdded is the code of the warning that a dataset already had every row of its extension.
const NothingAdded fault.Code = "nothing_added"

// upload is a file on its way to the store.
type upload struct {
	store.Dataset
	options table.Options
	once    store.Idempotency
	// base is nil unless the file extends a dataset. baseRow is then its row.
	base    *dataset.Dataset
	baseRow store.Dataset
}

// CreateDataset reads a file and stores its table. It takes a worker only once all of the file has
// arrived. Errors of file pass through.
func (s *Service) CreateDataset(
	ctx context.Context, file io.Reader, params contract.CreateDatasetParams,
) (out contract.Dataset, took time.Duration, err error) {
	u, err := s.planUpload(ctx, params)
	if err != nil {
		return out, 0, err
	}
	content, size, err := gather(ctx, file)
	if err != nil {
		return out, 0, err
	}
	t := task{operation: metrics.Upload, cost: time.Second, footprint: footprint{need: shared(table.TextBytes(size))}}
	if u.base != nil {
		t.need.Shared += product(tableCopies, cellBytes, cellsOf(u.base))
	}
	var row store.Dataset
	took, err = s.compute(ctx, t, func(ctx context.Context) (err error) {
		row, err = s.receive(ctx, &content, u)
		return err
	})
	if errors.Is(err, store.ErrNotLatest) {
		err = fault.Errorf(NotLatest, "extends",
			"%s@%d is not the latest version; extend the latest, or give another name", u.Name, u.base.Version)
	}
	if err != nil {
		return out, took, err
	}
	out, err = showDataset(row)
	if u.base != nil && u.ID == u.base.ID {
		out.Warnings = append(out.Warnings,
			fault.Warnf(NothingAdded, "the dataset already had every value of the file"))
	}
	return out, took, err
}

// gather holds a file as it arrives, in pieces that are freed as they are read.
func gather(ctx context.Context, file io.Reader) (pieces net.Buffers, size int, err error) {
	const firstPiece, largestPiece = 16 << 10, 1 << 20
	for err == nil {
		length := min(max(size, firstPiece), largestPiece)
		if err := memory.Hold(ctx, int64(length)); err != nil {
			return nil, 0, err
		}
		piece := make([]byte, 0, length)
		for err == nil && len(piece) < length {
			var n int
			n, err = file.Read(piece[len(piece):length])
			piece = piece[:len(piece)+n]
		}
		pieces = append(pieces, piece)
		size = size + len(piece)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return pieces, size, err
}

func (s *Service) planUpload(ctx context.Context, p contract.CreateDatasetParams) (u *upload, err error) {
	if err := checkName(orNull(p.Name, p.Name != "")); err != nil {
		return nil, err
	}
	if datasetID.MatchString(p.Name) {
		return nil, fault.Errorf(fault.InvalidValue, "name",
			"must not be 64 hexadecimal digits, which would be taken for an id")
	}
	u = &upload{Dataset: store.Dataset{Name: p.Name}, options: table.Options{
		Sheet:       p.Sheet,
		Encoding:    p.Encoding,
		Separator:   p.Separator,
		Decimal:     p.Decimal,
		Header:      p.Header,
		DateOrder:   p.DateOrder,
		DateColumn:  p.DateColumn,
		NameColumn:  p.NameColumn,
		ValueColumn: p.ValueColumn,
		Columns:     p.Columns,
		Duplicates:  p.Duplicates,
		Holds:       market.Holds(p.Holds),
		Units:       market.Units(p.Units),
		ReturnType:  market.ReturnType(p.ReturnType),
		Limits:      table.Limits{Bytes: s.maxFileBytes},
	}}
	if u.once, err = idempotency(p.IdempotencyKey, "datasets", p); err != nil || p.Extends == "" {
		return u, err
	}
	if u.baseRow, err = s.datasetRow(ctx, "extends", p.Extends); err != nil {
		return nil, err
	}
	u.Name = cmp.Or(u.Name, u.baseRow.Name)
	u.ParentID = u.baseRow.ID
	u.base, err = datasetOf(u.baseRow)
	return u, err
}

// receive runs on a worker.
func (s *Service) receive(ctx context.Context, file io.Reader, u *upload) (none store.Dataset, err error) {
	if u.base != nil {
		if err := s.loadTable(ctx, u.base); err != nil {
			return none, err
		}
		u.options.Extends, u.options.ExtendsAccount = u.base.Table, u.base.Account
	}
	request := sha256.New()
	request.Write(u.once.RequestHash)
	if u.once.Key != "" {
		file = io.TeeReader(file, request)
	}
	content, account, err := table.Read(ctx, file, u.options)
	if err != nil {
		return none, err
	}
	u.once.RequestHash = request.Sum(nil)
	if first, err := s.store.LookupDataset(ctx, u.once); !errors.Is(err, store.ErrNotFound) {
		return first, err
	}
	returns := slices.ContainsFunc(content.Columns, func(c table.Column) bool {
		return c.Holds == market.Returns
	})
	if !returns && (u.options.Units != "" || u.options.ReturnType != "") {
		account.Warnings = append(account.Warnings, fault.Warnf(fault.UnusedOption,
			"the upload's units and return_type describe a file of returns, and were not used; for prices, "+
				"set them in data"))
	}
	var after int64
	if u.base != nil {
		merged, warnings, err := table.Merge(u.base.Table, content, u.options.Limits)
		if err != nil {
			return none, err
		}
		content = merged
		account = u.base.Account.Extended(account, merged, warnings)
		if u.Name == u.base.Name {
			after = u.base.Version
		}
	}
	if err := u.hold(content, account); err != nil {
		return none, fmt.Errorf("encode a dataset: %w", err)
	}
	return s.store.SaveDataset(ctx, u.Dataset, after, content.EncodeTo, u.once)
}

func (u *upload) hold(content *table.Table, account *table.Account) (err error) {
	u.ID = content.Hash()
	if u.base != nil && u.ID == u.base.ID {
		u.ParentID = u.baseRow.ParentID
		u.Listing = u.baseRow.Listing
		u.Document = u.baseRow.Document
		return nil
	}
	if u.Document, err = json.Marshal(account); err != nil {
		return err
	}
	var listing contract.Dataset
	if err := json.Unmarshal(u.Document, &listing); err != nil {
		return err
	}
	listing.ColumnCount = len(content.Columns)
	listing.Columns = nil
	listing.Skipped = nil
	listing.Ignored = nil
	listing.Warnings = nil
	u.Listing, err = json.Marshal(listing)
	return err
}
