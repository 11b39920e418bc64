package handlers

import (
	"net/http"
	"net/url"
	"strings"
)

// listParameters are those of a query that take a list, on whichever route.
var listParameters = []string{"assets", "bands", "columns", "confidence", "pairs", "shocks"}

// joinLists reads a=1&a=2 as the contract's a=1,2. Some generated clients write every list that way.
func joinLists(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if joined, ok := withListsJoined(r.URL.RawQuery); ok {
			r = r.Clone(r.Context())
			r.URL.RawQuery = joined
		}
		next.ServeHTTP(w, r)
	})
}

// withListsJoined returns the query with each list in one value, or false if it was so already.
func withListsJoined(raw string) (joined string, ok bool) {
	if !strings.Contains(raw, "&") {
		return "", false
	}
	query, err := url.ParseQuery(raw)
	if err != nil { // checkQuery refuses it.
		return "", false
	}
	for _, name := range listParameters {
		if values := query[name]; len(values) > 1 {
			query.Set(name, strings.Join(values, ","))
			ok = true
		}
	}
	if !ok {
		return "", false
	}
	return query.Encode(), true
}
