package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/tpgwire/tpgwire/internal/auth"
)

type userCommand struct {
	Add    userAddCommand    `cmd:"" help:"Add a user, or replace one's password and role. The password comes from the terminal or standard input."`
	Remove userRemoveCommand `cmd:"" help:"Remove a user."`
	List   userListCommand   `cmd:"" help:"List the users and their roles."`
}

type usersFlag struct {
	Users string `required:"" placeholder:"FILE" help:"The users file."`
}

type userAddCommand struct {
	usersFlag
	ReadOnly bool   `env:"TPGWIRE_USER_READ_ONLY" help:"Let the user read but not write."`
	Name     string `arg:"" help:"The name to log in with."`
}

func (c *userAddCommand) Run(ctx context.Context) error {
	password, err := readPassword(ctx)
	if err != nil {
		return err
	}
	user := auth.User{Name: c.Name, ReadOnly: c.ReadOnly}
	if err := auth.Set(c.Users, user, password); err != nil {
		return err
	}
	fmt.Printf("%s is a %s user in %s.\n", user.Name, user.Role(), c.Users)
	return nil
}

func readPassword(ctx context.Context) (string, error) {
	stdin := int(os.Stdin.Fd())
	if !term.IsTerminal(stdin) {
		line, err := bufio.NewReader(interruptible(ctx, os.Stdin)).ReadString('\n')
		if errors.Is(err, io.EOF) {
			err = nil
		}
		return strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"), err
	}
	// In raw mode, Ctrl-C ends the reading without leaving the echo off.
	state, err := term.MakeRaw(stdin)
	if err != nil {
		return "", err
	}
	terminal := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{os.Stdin, os.Stderr}, "")
	password, err := terminal.ReadPassword("Password: ")
	var again string
	if err == nil {
		again, err = terminal.ReadPassword("Again: ")
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("no password was given")
	} else if err == nil && again != password {
		err = errors.New("the passwords differ")
	}
	return password, errors.Join(err, term.Restore(stdin, state))
}

type userRemoveCommand struct {
	usersFlag
	Name string `arg:"" help:"The user's name."`
}

func (c *userRemoveCommand) Run() error { return auth.Remove(c.Users, c.Name) }

type userListCommand struct{ usersFlag }

func (c *userListCommand) Run() error {
	users, err := auth.List(c.Users)
	for _, user := range users {
		fmt.Printf("%s\t%s\n", user.Name, user.Role())
	}
	return err
}
