package memory

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAccountsStayWithinTheirShareAndLeaveAReserve(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const size = 32 << 20
		b := New(size * bodiesPart)
		var accounts []*Account
		for _, bytes := range rapid.SliceOf(rapid.Int64Range(smallAccount+1, 2*size)).Draw(t, "requests") {
			_, account := b.Open(context.Background())
			accounts = append(accounts, account)
			if tooLarge, ok := errors.AsType[*TooLargeError](account.Hold(bytes)); ok {
				if _, roomy := New(tooLarge.Enough).Open(context.Background()); roomy.Hold(bytes) != nil {
					t.Fatalf("%d bytes do not fit the budget of %d that was advised", bytes, tooLarge.Enough)
				}
			}
		}
		for range size / reservePart / smallAccount {
			_, small := b.Open(context.Background())
			accounts = append(accounts, small)
			if small.Hold(smallAccount) != nil {
				t.Fatalf("a small request was refused at %+v", b.Bodies())
			}
		}
		for _, account := range accounts {
			account.Close()
		}
		if use := b.Bodies(); use.Reserved != 0 || use.Peak > size {
			t.Fatalf("afterwards %+v", use)
		}
	})
}

func TestClaimsWaitInOrderAndNotForEver(t *testing.T) {
	b, ctx := New(100*workPart), t.Context()
	want := func(what string, got, want error) {
		t.Helper()
		if !errors.Is(got, want) {
			t.Fatalf("%s: %v, want %v", what, got, want)
		}
	}
	first, err := b.Claim(ctx, 40, 0)
	want("the first", err, nil)
	want("raising it", Raise(first.In(ctx), 60), nil)
	_, err = b.Claim(ctx, 50, time.Millisecond)
	want("an impatient one", err, ErrFull)
	if _, err = b.Claim(ctx, 101, time.Hour); !errors.As(err, new(*TooLargeError)) {
		t.Fatalf("one that can never fit: %v", err)
	}

	granted := make(chan *Claim)
	go func() {
		claim, _ := b.Claim(ctx, 50, time.Minute)
		granted <- claim
	}()
	for part := b.Parts(1); part.Take(); runtime.Gosched() { // until that one waits
		part.GiveBack()
	}
	want("raising past one that waits", Raise(first.In(ctx), 61), ErrFull)
	rest := first.Split(10)
	first.Release()
	second := <-granted
	if got := b.Work().Reserved; got != 60 {
		t.Errorf("%d are reserved, want 60", got)
	}
	rest.Release()
	second.Release()
	if b.Work().Reserved != 0 {
		t.Errorf("afterwards %+v", b.Work())
	}
}

func TestSlowWorkThatWaitsHoldsNobodyUpAndLeavesRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, ctx := New(100*workPart), t.Context()
		first := assert.Must(b.ClaimLast(ctx, 50, 0))
		_, err := b.ClaimLast(ctx, 45, time.Second)
		assert.ErrorIs(t, err, ErrFull)

		granted := make(chan *Claim)
		go func() { granted <- assert.Must(b.ClaimLast(ctx, 100, time.Minute)) }()
		synctest.Wait()
		assert.Must(b.Claim(ctx, 50, 0)).Release()
		first.Release()
		(<-granted).Release()
		assert.Equal(t, "reserved", b.Work().Reserved, 0)
	})
}
