package main

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"
)

// listItems splits a setting at commas and spaces, in lower case.
func listItems(text []byte) []string {
	return strings.FieldsFunc(strings.ToLower(string(text)), func(r rune) bool {
		return r == ',' || unicode.IsSpace(r)
	})
}

// hostList holds names in lower case and without a port.
type hostList []string

func (l *hostList) UnmarshalText(text []byte) error {
	for _, item := range listItems(text) {
		if item != "*" && strings.ContainsAny(item, "/*@") {
			return fmt.Errorf("%q is not a host's name, such as risk.example.com, nor *", item)
		}
		*l = append(*l, strings.TrimSuffix((&url.URL{Host: item}).Hostname(), "."))
	}
	return nil
}

// originList holds origins as browsers send them.
type originList []string

// UnmarshalText reads origins, and drops a closing slash and a default port as a browser does.
func (l *originList) UnmarshalText(text []byte) error {
	for _, item := range listItems(text) {
		if strings.Contains(item, "*") {
			return errors.New("name each origin; there are no wildcards")
		}
		origin := strings.TrimSuffix(item, "/")
		address, err := url.Parse(origin)
		if err != nil || address.Host == "" || origin != address.Scheme+"://"+address.Host {
			return fmt.Errorf("%q is not an origin, such as https://desk.example.com:8443", item)
		}
		port := address.Port()
		if address.Scheme == "https" && port == "443" || address.Scheme == "http" && port == "80" {
			origin = strings.TrimSuffix(origin, ":"+port)
		}
		*l = append(*l, origin)
	}
	return nil
}
