package handlers

import (
	"io"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

const threeDays = "Date,A,B\n2024-01-02,10,20\n2024-01-03,10.1,N/A\n2024-01-04,10.2,20.4\n"

// form has a file, and then a field of each name.
func form(file string, fields ...string) (body, contentType string) {
	var text strings.Builder
	w := multipart.NewWriter(&text)
	part, _ := w.CreateFormFile("upload", "prices.csv")
	_, _ = io.WriteString(part, file)
	for _, name := range fields {
		_ = w.WriteField(name, "prices")
	}
	_ = w.Close()
	return text.String(), w.FormDataContentType()
}

func TestEveryWayOfSendingATableGivesOneDataset(t *testing.T) {
	r := onSQLite(t).start(t)
	want := r.Upload("", threeDays).Dataset(201)
	same(t, "the account", []any{want.Rows, want.ColumnCount, want.LastDate, want.Holds, want.Columns[1].Gaps},
		[]any{3, 2, "2024-01-04", "prices", 1})
	const kind, curl = "Content-Type", "application/x-www-form-urlencoded"
	plain, plainType := form(threeDays)
	packed, packedType := form(gzipped(threeDays))
	for name, call := range map[string][]string{
		"curl's default": {threeDays, kind, curl},
		"no type":        {threeDays, kind, ""},
		"gzip":           {gzipped(threeDays), kind, curl},
		"encoded":        {gzipped(threeDays), "Content-Encoding", "gzip"},
		"form":           {plain, kind, plainType},
		"gzip in a form": {packed, kind, packedType},
		"encoded form":   {gzipped(plain), kind, plainType, "Content-Encoding", "gzip"},
		"German":         {"Datum;A;B\r\n04.01.2024;10,2;20,4\r\n03.01.2024;10,1;\r\n02.01.2024;10;20\r\n"},
		"its download":   {string(r.Get("/v1/datasets/" + want.ID + "/data").Body), kind, curl},
		"its CSV":        {string(r.Get("/v1/datasets/" + want.ID + "/data?format=csv").Body)},
	} {
		assert.Equal(t, name, r.Upload("date_order=dmy", call[0], call[1:]...).Dataset(201).ID, want.ID)
	}
	assert.Equal(t, "datasets", len(r.Get("/v1/datasets").Datasets().Datasets), 1)
}

func TestAnUploadsTimeZoneDatesItsExtensionsToo(t *testing.T) {
	r := onSQLite(t).start(t)
	const header = "Date,Close\n"
	first := r.Upload("name=tokyo&time_zone=Asia/Tokyo", header+"2024-01-09T15:00:00Z,10\n2024-01-10T15:00:00Z,10.1\n")
	assert.Equal(t, "the last date", first.Dataset(201).LastDate, "2024-01-11")
	next := r.Upload("extends=tokyo", header+"2024-01-11T15:00:00Z,10.2\n")
	assert.Equal(t, "the added date", next.Dataset(201).LastDate, "2024-01-12")
}

func TestBadUploadsAreRefusedAndStoreNothing(t *testing.T) {
	s := onSQLite(t)
	s.maxBody = 2 << 20
	r := s.start(t)
	r.Upload("", "").Problem(422, "malformed_file", "", "empty")
	r.Upload("", "%PDF-1.7").Problem(422, "unsupported_format", "")
	r.Upload("", "date,price\n01/02/2024,1\n01/03/2024,2").Problem(422, "ambiguous_file", "date_order")
	r.Upload("holds=price", threeDays).Problem(422, "invalid_value", "holds")
	r.Upload("hold=prices", threeDays).Problem(422, "unknown_field", "hold", `"holds"`)
	r.Upload("name="+strings.Repeat("a", 64), threeDays).Problem(422, "invalid_value", "name")
	r.Upload("extends=absent", threeDays).Problem(404, "dataset_not_found", "extends")
	r.Upload("", threeDays, "Content-Encoding", "br").Problem(415, "unsupported_media_type", "Content-Encoding")
	r.Upload("", threeDays, "Sec-Fetch-Site", "cross-site").Problem(403, "cross_origin", "Origin")
	oneLine := strings.ReplaceAll(threeDays, "\n", "")
	r.Upload("holds=prices", oneLine, "Content-Type", "application/x-www-form-urlencoded").
		Problem(422, "malformed_file", "", "--data-binary")
	body, kind := form(threeDays, "holds")
	r.Upload("", body, "Content-Type", kind).Problem(422, "unknown_field", "holds", "query")
	r.Upload("", strings.Split(body, "2024-01-04")[0], "Content-Type", kind).Problem(400, "unreadable_body", "")
	unsized := io.MultiReader(strings.NewReader(strings.Repeat("1\n", 1<<20+10)))
	r.Post("/v1/datasets", unsized).Problem(413, "body_too_large", "")
	assert.Equal(t, "datasets", len(r.Get("/v1/datasets").Datasets().Datasets), 0)
}

func TestAnUploadHoldsNoWorkerWhileItArrives(t *testing.T) {
	s := onSQLite(t)
	s.workers.Long = pool.Limits{Workers: 1}
	r := s.start(t)
	body, sender := io.Pipe()
	wait := r.Start(t.Context(), http.MethodPost, "/v1/datasets", body)
	const rows = 250_000
	_, _ = io.WriteString(sender, "return\n"+strings.Repeat("0.5\n-0.25\n", rows/2))
	apitest.Eventually(t, "a MiB has arrived", func() bool { return s.memory.Bodies().Reserved > 1<<20 })
	r.Upload("", threeDays).Want(201)
	assert.NoError(t, sender.Close())
	assert.Equal(t, "rows", wait().Dataset(201).Rows, rows)
}

func TestDatasetsAreNamedExtendedAndDeleted(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r, other := s.start(t), s.start(t)
		first := r.Upload("name=m", strings.Replace(threeDays, "N/A", "#DIV/0!", 1)).Dataset(201)
		const day = "date,b,a\n2024-01-05,20.5,10.3\n"
		second := other.Upload("extends=m", day).Dataset(201)
		same(t, "the extension", []any{second.Name, second.Version, second.ParentID, second.Rows},
			[]any{"m", 2, first.ID, 4})
		wantWarning(t, second.Warnings, "unreadable_cells")
		same(t, "m@1", other.Get("/v1/datasets/m@1").Dataset(200), first)
		same(t, "its values", r.Get("/v1/datasets/m/data?format=csv&columns=B&from=2024-01-03").CSV()["B"],
			[]string{"", "20.4", "20.5"})

		again := r.Upload("extends=m", day).Dataset(201)
		wantWarning(t, again.Warnings, "nothing_added")
		assert.Equal(t, "the version after a repeat", again.Version, 2)
		r.Upload("extends=m", "date,a\n2024-01-05,11\n").Problem(422, "conflicting_values", "", "2024-01-05")
		r.Upload("extends=m@1", "date,a\n2024-01-08,11\n").Problem(409, "not_latest", "extends")
		copied := r.Upload("name=copy", threeDays+"2024-01-05,10.3,20.5\n").Dataset(201)
		assert.Equal(t, "the id of all rows at once", copied.ID, second.ID)
		assert.Equal(t, "versions", len(r.Get("/v1/datasets?name=m").Datasets().Datasets), 2)

		other.Delete("/v1/datasets/" + second.ID).Want(204)
		r.Get("/v1/datasets/copy/data").Problem(404, "dataset_not_found", "ref")
		assert.Equal(t, "m after the delete", r.Get("/v1/datasets/m").Dataset(200).ID, first.ID)

		r.Upload("name=r&holds=returns", "r\n1\n-1\n").Want(201)
		for range 2 {
			retried := r.Upload("extends=r", "r\n0.5\n", "Idempotency-Key", "k").Dataset(201)
			assert.Equal(t, "rows after a retry", retried.Rows, 3)
		}
		other.Upload("extends=r", "r\n0.6\n", "Idempotency-Key", "k").
			Problem(409, "idempotency_conflict", "Idempotency-Key")
	})
}
