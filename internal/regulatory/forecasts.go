package regulatory

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
)

// lanes is the rows of a History, rounded up to whole vectors. Time runs along the vectors, so a
// portfolio's variance on all days costs one vector operation for each pair of its assets.
const lanes = 256

// forecasts hold the one-day forecast made on each row of a History. An asset without one has a mean of NaN.
type forecasts struct {
	means       [][lanes]float64 // by column
	covariances [][lanes]float64 // by pair
	// at99 and at975 are the standardized losses of a long and of a short holding.
	at99, at975 [lanes][2]float64
	// next is today's forecast, for the assets at places, and innovation its distribution.
	next       covariance.Step
	nextPlaces []int
	innovation dist.Distribution
	// refusals say, for each fit, why its forecasts ended early or never began.
	refusals []*Failure
}

func (p *Plan) newForecasts() forecasts {
	f := forecasts{
		means: make([][lanes]float64, len(p.Assets)), covariances: make([][lanes]float64, len(p.pairs.pairs)),
		refusals: make([]*Failure, len(p.fits)),
	}
	preferHugePages(f.covariances)
	for asset := range f.means {
		copy(f.means[asset][:], blank(lanes))
	}
	return f
}

// losses returns the standardized VaR of a long and of a short holding, which differ under a skew.
func losses(z dist.Distribution, level float64) [2]float64 {
	return [2]float64{-z.Quantile(1 - level), z.Quantile(level)}
}

// walk takes model i through its days, with its parameters unchanged.
func (m *Market) walk(ctx context.Context, i int, model *Model) error {
	m.refusals[i] = model.Failure
	if model.Failure != nil {
		return nil
	}
	err := m.walkRows(ctx, model, m.fits[i], append(m.fits[i+1:len(m.fits):len(m.fits)], m.today()+1)[0])
	if refusal := failureOf(err); refusal != nil && m.fits[i] < m.today() {
		m.refusals[i] = refusal
		return nil
	}
	return err
}

func (m *Market) walkRows(ctx context.Context, model *Model, first, end int) error {
	z, err := model.innovation()
	if err != nil {
		return err
	}
	model, err = m.narrow(model)
	if model == nil {
		return err
	}
	places := slices.Repeat([]int{-1}, len(m.Assets))
	for place, name := range model.assets() {
		places[m.places[name]] = place
	}
	days := &dayBlock{
		Market: m,
		places: places,
		at99:   losses(z, confidence),
		at975:  losses(z, tailConfidence),
		lane:   first - m.first,
	}
	defer days.flush()
	if model.Joint != nil && end <= m.today() {
		err := model.Joint.Roll(ctx, m.rows(model.assets(), first+1, end+1), func(_ int, step covariance.Step) {
			days.add(step)
		})
		if failureOf(err) == nil || days.lane+days.filled > first-m.first {
			return err
		}
		// Going day by day keeps the forecasts before the one that is refused.
	}
	for row := first; row < end; row++ {
		if row > first {
			if model, err = m.advance(ctx, model, row, row+1, nil); err != nil {
				return err
			}
		}
		step, err := model.tomorrow(ctx)
		if err != nil {
			return err
		}
		days.add(step)
		if row == m.today() {
			m.next = step
			m.nextPlaces = places
			m.innovation = z
		}
	}
	return nil
}

// narrow drops the assets that no one holds, where the model allows. It returns nil if none is left.
func (m *Market) narrow(model *Model) (*Model, error) {
	held := slices.DeleteFunc(slices.Clone(model.assets()), func(name string) bool {
		return m.pairs.slot(m.places[name], m.places[name]) < 0
	})
	switch {
	case len(held) == 0:
		return nil, nil
	case model.Joint == nil:
		return model, nil
	}
	joint, err := model.Joint.Subset(held)
	if err != nil {
		return nil, err
	}
	return &Model{Joint: joint}, nil
}

// dayBlock gathers the forecasts of consecutive days, to store a cache line of each pair at a time.
type dayBlock struct {
	*Market
	// places has the place in the model of each column, or −1.
	places      []int
	at99, at975 [2]float64
	// The first filled matrices wait to be stored from lane on.
	matrices     [8]covariance.Matrix
	lane, filled int
}

func (b *dayBlock) add(step covariance.Step) {
	lane := b.lane + b.filled
	b.Market.at99[lane], b.Market.at975[lane] = b.at99, b.at975
	for asset, place := range b.places {
		if place >= 0 {
			b.means[asset][lane] = step.Means[place]
		}
	}
	b.matrices[b.filled] = append(b.matrices[b.filled][:0], step.Covariance...)
	b.filled++
	if b.filled == len(b.matrices) {
		b.flush()
	}
}

func (b *dayBlock) flush() {
	matrices := b.matrices[:b.filled]
	for slot, pair := range b.pairs.pairs {
		if i, j := b.places[pair[0]], b.places[pair[1]]; i >= 0 && j >= 0 {
			at := max(i, j)*(max(i, j)+1)/2 + min(i, j)
			days := b.covariances[slot][b.lane:]
			for day, matrix := range matrices {
				days[day] = matrix[at]
			}
		}
	}
	b.lane, b.filled = b.lane+b.filled, 0
}

// side is 1 for a short holding of one asset, and else 0. Joint distributions are symmetric.
func (e exposure) side() int {
	if len(e.weights) == 1 && e.weights[0] < 0 {
		return 1
	}
	return 0
}

// parametric is q·√(w′Hw) − w′m, and never below 0.
func parametric(q, mean, variance float64) float64 { return max(q*math.Sqrt(max(variance, 0))-mean, 0) }

// modelVaR returns the one-day VaR at 99% and 97.5% on each row of a History.
func (m *Market) modelVaR(e exposure) (at99, at975 Column) {
	var sums [2][lanes]float64
	mean, variance := sums[0][:], sums[1][:]
	for k, i := range e.assets {
		w := e.weights[k]
		kernel.Mix(mean, 1, mean, w, m.means[i][:])
		kernel.Mix(variance, 1, variance, w*w, m.covariances[m.pairs.slot(i, i)][:])
		for l, j := range e.assets[:k] {
			kernel.Mix(variance, 1, variance, 2*w*e.weights[l], m.covariances[m.pairs.slot(i, j)][:])
		}
	}
	rows := len(m.Dates) - m.first
	side := e.side()
	at99 = make(Column, rows)
	at975 = make(Column, rows)
	for t := range rows {
		at99[t], at975[t] = parametric(m.at99[t][side], mean[t], variance[t]),
			parametric(m.at975[t][side], mean[t], variance[t])
	}
	return at99, at975
}

// modelVaRAt returns today's one-day VaR at any confidence.
func (m *Market) modelVaRAt(e exposure, level float64) float64 {
	var mean, variance float64
	for k, i := range e.assets {
		mean += e.weights[k] * m.next.Means[m.nextPlaces[i]]
		for l, j := range e.assets {
			variance += e.weights[k] * e.weights[l] * m.next.Covariance.At(m.nextPlaces[i], m.nextPlaces[j])
		}
	}
	return parametric(losses(m.innovation, level)[e.side()], mean, variance)
}
