package table

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
)

// stampOf gives days, or minutes where there are too many rows for that.
func stampOf(row, rows int) string {
	start := time.Date(1990, time.January, 1, 0, 0, 0, 0, time.UTC)
	if rows > 50_000 {
		return start.Add(time.Duration(row) * time.Minute).Format(time.DateTime)
	}
	return start.AddDate(0, 0, row).Format(time.DateOnly)
}

func priceText(random *rand.Rand) string {
	return strconv.FormatFloat(100+random.Float64(), 'f', 4, 64)
}

func wideFile(rows, assets int) string {
	random, cells := rand.New(rand.NewPCG(1, 1)), []string{"date"}
	for i := range assets {
		cells = append(cells, fmt.Sprint("A", i))
	}
	return lines(strings.Join(cells, ","), rows, func(row int) string {
		cells[0] = stampOf(row, rows)
		for i := range assets {
			cells[1+i] = priceText(random)
		}
		return strings.Join(cells, ",")
	})
}

func longFile(rows, assets int) string {
	random := rand.New(rand.NewPCG(1, 1))
	return lines("date,ticker,close", rows*assets, func(i int) string {
		return fmt.Sprintf("%s,A%d,%s", stampOf(i%rows, rows), i/rows, priceText(random))
	})
}

func recordsFile(rows, _ int) string {
	random := rand.New(rand.NewPCG(1, 1))
	return lines("", rows, func(row int) string {
		return fmt.Sprintf(`{"date":%q,"close":%s}`, stampOf(row, rows), priceText(random))
	})
}

func workbookFile(rows, _ int) string {
	random := rand.New(rand.NewPCG(1, 1))
	return rawWorkbook("", lines(rawHeader, rows, func(row int) string {
		return fmt.Sprintf(`<row r="%d"><c r="A%[1]d" s="1"><v>%v</v></c><c r="B%[1]d"><v>%[3]s</v></c></row>`,
			row+2, 40_000+float64(row)/1440, priceText(random))
	})+rawEnd)
}

// BenchmarkRead times each shape at two sizes, ten times apart. B/byte is all that is allocated over the file's size.
func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		name         string
		file         func(rows, assets int) string
		rows, assets int
	}{
		{"narrow", wideFile, 3_500_000, 1}, {"wide", wideFile, 10_000, 2000}, {"long", longFile, 10_000, 400},
		{"json", recordsFile, 1_000_000, 1}, {"xlsx", workbookFile, 1_000_000, 1},
	} {
		for _, rows := range []int{c.rows / 10, c.rows} {
			b.Run(fmt.Sprintf("%s/%dx%d", c.name, rows, c.assets), func(b *testing.B) {
				file := c.file(rows, c.assets)
				b.SetBytes(int64(len(file)))
				size := allocated(func() {
					for b.Loop() {
						mustRead(b, file, Options{})
					}
				})
				b.ReportMetric(float64(len(file))/1e6, "MB")
				b.ReportMetric(float64(size)/float64(b.N*len(file)), "B/byte")
			})
		}
	}
}
