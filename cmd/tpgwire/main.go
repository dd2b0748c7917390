// Tpgwire loads RDF into a store, queries it with SQL and SPARQL, and serves it
// to PostgreSQL clients. Run "tpgwire --help" for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

type commands struct {
	Load    loadCommand    `cmd:"" help:"Add RDF files to a store, all or nothing."`
	Serve   serveCommand   `cmd:"" help:"Serve a store, or some files, to PostgreSQL clients and over HTTP."`
	Query   queryCommand   `cmd:"" help:"Run SQL or SPARQL on a store."`
	Dump    dumpCommand    `cmd:"" help:"Write a store's statements as RDF."`
	Stats   statsCommand   `cmd:"" help:"Show a store's sizes and node counts."`
	Check   checkCommand   `cmd:"" help:"Verify every checksum and invariant of a store."`
	Compact compactCommand `cmd:"" help:"Merge a store's recent changes into its main index now."`
	Backup  backupCommand  `cmd:"" help:"Make a consistent copy of a store, also while it is served."`
	User    userCommand    `cmd:"" help:"Manage the file of users who may log in."`
	Version versionCommand `cmd:"" help:"Show the program's version."`
}

// Exit statuses other than success.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	// The first signal stops the command in good order, and a second kills it.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	parser := kong.Must(&commands{},
		kong.Name("tpgwire"),
		kong.Description("An RDF triple store that speaks PostgreSQL's SQL and wire protocol."),
		kong.DefaultEnvars("TPGWIRE"),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	switch {
	case len(args) == 0:
		args = []string{"--help"}
	case args[0] == "help":
		args = append(args[1:], "--help")
	case args[0] == "--version":
		args[0] = "version"
	case args[0] == "query" && !slices.Contains(args, "--"):
		// SQL that opens with a comment is not a flag.
		if i := slices.IndexFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--") && strings.Contains(arg, "\n") }); i > 0 {
			args = slices.Concat(args[:i], args[i+1:], []string{"--", args[i]})
		}
	}
	command, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "tpgwire: %v\nRun \"tpgwire help COMMAND\" for a command's flags.\n", err)
		return exitUsage
	}
	switch err := command.Run(); {
	case err == nil:
		return 0
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "tpgwire: interrupted")
		return exitInterrupted
	default:
		fmt.Fprintln(os.Stderr, "tpgwire:", err)
		return exitFailure
	}
}
