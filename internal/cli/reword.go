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
	", in data.series", "",
	"and this call takes one", "and this command takes one",
	"; failed gives the reasons", "; --json gives the reasons",
	"weights, positions or portfolio", "`weights` or `positions`",
	"give weights or positions", "give `weights` or `positions`",
	"needs weights or positions", "needs `weights` or `positions`",
	"give value or positions", "give `value` or `positions`",
	"; give value", "; give `value`",
	": give value,", ": give `value`,",
	"or leave value out", "or leave `value` out",
	", or give weights", ", or give `weights`",
	", or give positions", ", or give `positions`",
	"take fewer with columns, from and to", "take fewer with `columns`, `from` and `to`",
	"read the file with holds and units set", "read the file with `holds` and `units` set",
	"read the file with holds set", "read the file with `holds` set",
)

var (
	// usersText matches what a message quotes, which stays as it is.
	usersText = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	// listOfOneDate matches advice to set a field to such a list, which a flag takes as the bare date.
	listOfOneDate = regexp.MustCompile(`to \["(\d[^"]*)"\]`)
	// instruction matches a clause that begins by telling the user to set one of the options whose names are words.
	instruction = regexp.MustCompile(`((?:^|[.,;:] |, (?:or|so) )[Ss]et )` +
		`(basis|columns|decimal|duplicates|encoding|header|holds|method|separator|sheet|units)($|[ .,;])`)
	// token matches a word with all that could make it part of a file's or an asset's name.
	token = regexp.MustCompile("`[a-z]+`|" + `[\pL\pN_/\\-]+(?:\.[\pL\pN_/\\-]+)*`)
	// fieldName matches a token that no prose has: a field's path, a name with an underscore, or one in backquotes.
	fieldName = regexp.MustCompile("^(?:`[a-z]+`|" + `(?:data|spec|grid)(?:\.[a-z_]+)+|[a-z]+(?:_[a-z]+)+)$`)
	// fileName matches the end of a token such as data.csv.
	fileName = regexp.MustCompile(`\.(?:csv|tsv|txt|json|jsonl|xlsx|gz|zip)$`)
)

// rewordFields rewrites as flags the fields that a message marks as such: by a path, an underscore or backquotes,
// or in an instruction to set them. An ordinary word stays, even if a flag has its name.
func rewordFields(message string, flags *pflag.FlagSet) string {
	message = listOfOneDate.ReplaceAllString(message, "to $1")
	var reworded strings.Builder
	start := 0
	for _, quote := range usersText.FindAllStringIndex(message, -1) {
		reworded.WriteString(rewordProse(message[start:quote[0]], flags))
		reworded.WriteString(message[quote[0]:quote[1]])
		start = quote[1]
	}
	return reworded.String() + rewordProse(message[start:], flags)
}

// rewordProse is rewordFields for text that quotes nothing.
func rewordProse(prose string, flags *pflag.FlagSet) string {
	prose = instruction.ReplaceAllString(apiPhrases.Replace(prose), "$1`$2`$3")
	return token.ReplaceAllStringFunc(prose, func(word string) string {
		if !fieldName.MatchString(word) || fileName.MatchString(word) {
			return word
		}
		field := strings.Trim(word, "`")
		return cmp.Or(flagOf(fault.PathOf(field), flags), field)
	})
}
