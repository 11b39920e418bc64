package cli

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/pkg/fault"
)

// apiPhrases are those of messages that hold only for the API, with what the command line says in their place.
var apiPhrases = strings.NewReplacer(
	"weights, positions or portfolio", "--weights or --positions",
	", in data.series", "",
	"and this call takes one", "and this command takes one",
	"; failed gives the reasons", "; --json gives the reasons",
)

var (
	// listOfOneDate matches advice to set a field to such a list, which a flag takes as the bare date.
	listOfOneDate = regexp.MustCompile(`to \["(\d[^"]*)"\]`)
	// mention matches, in turn: users' text, which stays; a field's path or a name with an underscore;
	// and a plain word in a place where messages name a field.
	mention = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b(?:(?:data|spec|grid)(?:\.[a-z_]+)+|[a-z]+(?:_[a-z]+)+)\b` +
		`|\b(?:[Ss]et|[Gg]ive|with|needs) [a-z]+\b(?: (?:or|and) [a-z]+\b)?(?:[._][a-z_]+)*`)
	// fieldLike matches each word of a mention that could be a field.
	fieldLike = regexp.MustCompile(`[a-z]+(?:[._][a-z]+)*`)
)

// rewordFields rewrites the fields that a message names in its prose as the flags that set them.
func rewordFields(message string, flags *pflag.FlagSet) string {
	message = apiPhrases.Replace(listOfOneDate.ReplaceAllString(message, "to $1"))
	return mention.ReplaceAllStringFunc(message, func(phrase string) string {
		if phrase[0] == '"' {
			return phrase
		}
		return fieldLike.ReplaceAllStringFunc(phrase, func(field string) string {
			return cmp.Or(flagOf(fault.PathOf(field), flags), field)
		})
	})
}
