package datasets

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"net"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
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

// addsNothing reports whether the file has left the dataset that it extends as it was.
func (u *upload) addsNothing() bool { return u.base != nil && u.ID == u.base.ID }

// uploadCost is a rough forecast of the time to read and store a file. It is never that of quick work, which
// claims no memory: a small file may unpack to a large one.
func uploadCost(size int) time.Duration {
	const least, perByte = 5 * work.QuickLimit, 100 * time.Nanosecond
	return least + time.Duration(size)*perByte
}

// Create reads a file and stores its table. It takes a worker only once all of the file has
// arrived. Errors of file pass through.
func (s *Service) Create(
	ctx context.Context, file io.Reader, params contract.CreateDatasetParams,
) (reply contract.Dataset, took time.Duration, err error) {
	u, err := s.planUpload(ctx, params)
	if err != nil {
		return reply, 0, err
	}
	content, size, err := receive(ctx, file)
	if err != nil {
		return reply, 0, err
	}
	task := work.Task{Operation: metrics.Upload, Cost: uploadCost(size), Need: work.Shared(table.TextBytes(size))}
	if u.base != nil {
		task.Need.Shared += sizes.Product(tableCopies, cellBytes, cellsOf(u.base))
	}
	var row store.Dataset
	took, err = s.env.Run(ctx, task, func(ctx context.Context, _ volatility.Runner) (err error) {
		row, err = s.readAndStore(ctx, &content, u)
		return err
	})
	if errors.Is(err, store.ErrNotLatest) {
		err = fault.Errorf(request.NotLatest, "extends",
			"%s@%d is not the latest version; extend the latest, or give another name", u.Name, u.base.Version)
	}
	if err != nil {
		return reply, took, err
	}
	reply, err = describe(row)
	if u.addsNothing() {
		reply.Warnings = append(reply.Warnings,
			fault.Warnf(NothingAdded, "the dataset already had every value of the file"))
	}
	return reply, took, err
}

// planUpload makes the checks that need no file, and finds the dataset that it is to extend.
func (s *Service) planUpload(ctx context.Context, p contract.CreateDatasetParams) (*upload, error) {
	if err := request.CheckName(request.NonZero(p.Name)); err != nil {
		return nil, err
	}
	if idPattern.MatchString(p.Name) {
		return nil, fault.Errorf(fault.InvalidValue, "name",
			"must not be 64 hexadecimal digits, which would be taken for an id")
	}
	once, err := request.Idempotency(ctx, p.IdempotencyKey, "datasets", p)
	if err != nil {
		return nil, err
	}
	u := &upload{Dataset: store.Dataset{Name: p.Name}, options: wire.TableOptionsOf(p), once: once}
	u.options.Limits.Bytes = s.maxFileBytes
	if p.Extends == "" {
		return u, nil
	}
	if u.baseRow, err = s.row(ctx, fault.PathOf("extends"), p.Extends); err != nil {
		return nil, err
	}
	u.Name = cmp.Or(u.Name, u.baseRow.Name)
	u.ParentID = u.baseRow.ID
	u.base, err = datasetOf(u.baseRow)
	return u, err
}

// receive holds a file as it arrives, in pieces that are freed as they are read.
func receive(ctx context.Context, file io.Reader) (pieces net.Buffers, size int, err error) {
	const firstPiece, largestPiece = 16 << 10, 1 << 20
	for err == nil {
		length := min(max(size, firstPiece), largestPiece)
		if err := memory.Hold(ctx, int64(length)); err != nil {
			return nil, 0, err
		}
		// io.ReadFull would report a short last piece as it does a file that was cut off.
		piece := make([]byte, length)
		filled := 0
		for err == nil && filled < length {
			var n int
			n, err = file.Read(piece[filled:])
			filled += n
		}
		pieces = append(pieces, piece[:filled])
		size += filled
	}
	if !errors.Is(err, io.EOF) {
		return nil, 0, err
	}
	return pieces, size, nil
}

// readAndStore makes a table of the file, merges it with any that it extends, and stores it. It runs on a worker.
func (s *Service) readAndStore(ctx context.Context, file io.Reader, u *upload) (store.Dataset, error) {
	if u.base != nil {
		if err := s.loadTable(ctx, u.base); err != nil {
			return store.Dataset{}, err
		}
		u.options.Extends, u.options.ExtendsAccount = u.base.Table, u.base.Account
	}
	// A repeat under one key must have the same file, and not only the same parameters.
	hash := sha256.New()
	hash.Write(u.once.RequestHash)
	if u.once.Key != "" {
		file = io.TeeReader(file, hash)
	}
	content, account, err := table.Read(ctx, file, u.options)
	if err != nil {
		return store.Dataset{}, err
	}
	u.once.RequestHash = hash.Sum(nil)
	if first, err := s.env.Store.LookupDataset(ctx, u.once); !errors.Is(err, store.ErrNotFound) {
		return first, err
	}

	hasReturns := slices.ContainsFunc(content.Columns, func(c table.Column) bool { return c.Holds == market.Returns })
	if !hasReturns && (u.options.Units != "" || u.options.ReturnType != "") {
		account.Warnings = append(account.Warnings, fault.Warnf(fault.UnusedOption, "the upload's units and "+
			"return_type describe a file of returns, and were not used; for prices, set them in data"))
	}
	var follows int64 // the version that must still be the latest, or 0
	if u.base != nil {
		merged, warnings, err := table.Merge(u.base.Table, content, u.options.Limits)
		if err != nil {
			return store.Dataset{}, err
		}
		content = merged
		account = u.base.Account.Extended(account, merged, warnings)
		if u.Name == u.base.Name {
			follows = u.base.Version
		}
	}
	if err := u.encode(content, account); err != nil {
		return store.Dataset{}, err
	}
	return s.env.Store.SaveDataset(ctx, u.Dataset, follows, content.EncodeTo, u.once)
}

// encode completes the row with its id and its documents.
func (u *upload) encode(content *table.Table, account *table.Account) (err error) {
	u.ID = content.Hash()
	if u.addsNothing() {
		u.ParentID = u.baseRow.ParentID
		u.Listing, u.Document = u.baseRow.Listing, u.baseRow.Document
		return nil
	}
	if u.Document, err = document.Encode("a dataset", account); err != nil {
		return err
	}
	listing := document.DatasetListing{Account: *account, ColumnCount: len(content.Columns)}
	listing.Skipped, listing.Ignored = nil, nil
	listing.Warnings = nil
	u.Listing, err = document.Encode("a dataset", listing)
	return err
}
