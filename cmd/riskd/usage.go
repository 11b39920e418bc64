package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
)

// explainFlag adds to the error on an unknown flag what was probably meant.
func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	word := unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		word, _, _ = strings.Cut(letters, "=")
		err = fmt.Errorf("unknown flag: -%s", word)
	}
	var known []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			known = append(known, flag.Name)
		}
	})
	if offer := faults.DidYouMean(word, known); offer != "" {
		return fmt.Errorf("%w%s", err, strings.Replace(offer, `"`, `"--`, 1))
	}
	if !cmd.HasParent() || cmd.Name() == "serve" || cmd.Name() == "worker" {
		return fmt.Errorf("%w; settings come from the environment, as in RISKD_ADDR=127.0.0.1:9000, "+
			"and riskd serve --help lists them", err)
	}
	return err
}

// oneArgument refuses any other count of arguments, and names the one as the command's usage line does.
func oneArgument(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		return nil
	}
	_, name, _ := strings.Cut(cmd.Use, " ")
	return fmt.Errorf("give one %s, not %d arguments", name, len(args))
}
