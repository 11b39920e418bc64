// Package manualtest holds the README and the docs to the product: their commands run, and their links lead somewhere.
package manualtest
