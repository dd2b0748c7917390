package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql"
)

type logFlags struct {
	LogFormat string        `enum:"text,json" default:"text" help:"text or json, on standard error."`
	LogLevel  slog.Level    `default:"info" help:"debug, which logs every statement, info, warn or error."`
	SlowQuery time.Duration `default:"1s" help:"Log the statements that take this long; 0 logs none."`
}

func (f logFlags) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: f.LogLevel}
	if f.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// observer returns what logs finished statements.
func (f logFlags) observer(logger *slog.Logger) func(sql.Event) {
	return func(event sql.Event) {
		level, message := slog.LevelDebug, "statement"
		if f.SlowQuery > 0 && event.Duration >= f.SlowQuery {
			level, message = slog.LevelWarn, "slow query"
		}
		if level < f.LogLevel {
			return
		}
		attributes := []slog.Attr{
			slog.String("user", event.User),
			slog.Float64("seconds", event.Duration.Seconds()),
			slog.Int64("rows", event.Rows),
			slog.String("query", fmt.Sprintf("%.4096s", event.Text)),
		}
		if event.Err != nil {
			attributes = append(attributes, slog.String("error", event.Err.Error()))
		}
		logger.LogAttrs(context.Background(), level, message, attributes...)
	}
}
