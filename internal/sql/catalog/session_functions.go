package catalog

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func init() {
	identity := func(signatures string, get func(Identity) value.Value) {
		define(signatures, func(c *Catalog, _ []value.Value) (value.Value, error) { return get(c.source.Identity()), nil })
	}
	identity("current_database() name stable", func(id Identity) value.Value { return text(id.Database) })
	identity("current_user() name stable; session_user() name stable; getpgusername() name stable", func(id Identity) value.Value { return text(id.User) })
	identity("pg_backend_pid() int4 stable", func(id Identity) value.Value { return number(id.PID) })
	identity("pg_postmaster_start_time() timestamptz stable; pg_conf_load_time() timestamptz stable", func(id Identity) value.Value {
		return instant(id.ServerStart)
	})
	identity("inet_client_addr() inet stable", func(id Identity) value.Value { host, _ := address(id.Client); return host })
	identity("inet_client_port() int4 stable", func(id Identity) value.Value { _, port := address(id.Client); return port })
	identity("inet_server_addr() inet stable", func(id Identity) value.Value { host, _ := address(id.Server); return host })
	identity("inet_server_port() int4 stable", func(id Identity) value.Value { _, port := address(id.Server); return port })
	define("version() text stable", func(c *Catalog, _ []value.Value) (value.Value, error) {
		setting, err := c.source.Setting("server_version_num")
		n, _ := strconv.Atoi(setting)
		return text(fmt.Sprintf("PostgreSQL %d.%d (tpgwire %s) on %s-%s, %d-bit",
			n/10000, n%10000, c.source.Identity().Version, runtime.GOARCH, runtime.GOOS, strconv.IntSize)), err
	})
	define("current_schema() name stable", func(c *Catalog, _ []value.Value) (value.Value, error) {
		return textOrNull(append(c.searchPath(false), "")[0]), nil
	})
	define("current_schemas(bool) name[] stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		return function.TextArray(c.searchPath(a[0].Bool())), nil
	})
	define("current_query() text volatile", func(c *Catalog, _ []value.Value) (value.Value, error) {
		for _, a := range c.source.Activity() {
			if a.PID == c.source.Identity().PID {
				return text(a.Query), nil
			}
		}
		return value.Null, nil
	})
	define("pg_client_encoding() name volatile", func(c *Catalog, _ []value.Value) (value.Value, error) {
		name, err := c.source.Setting("client_encoding")
		return text(name), err
	})
	function.Define("getdatabaseencoding() name stable", function.Constant(text("UTF8")))
	function.Define("pg_jit_available() bool stable", function.Constant(flag(false)))

	// Volatile, since set_config may precede it in the same statement.
	define("current_setting(text, bool=false) text volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		setting, err := c.source.Setting(a[0].Text())
		if a[1].Bool() && sqlerr.CodeOf(err) == sqlerr.UndefinedObject {
			return value.Null, nil
		}
		return text(setting), err
	})
	define("set_config(text, text, bool) text volatile lax", setConfig)
	define("pg_cancel_backend(int4) bool volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		found, err := c.source.Signal(int32(a[0].Int()), false)
		return flag(found), err
	})
	define("pg_terminate_backend(pid int4, timeout int8=0) bool volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		found, err := c.source.Signal(int32(a[0].Int()), true)
		return flag(found), err
	})
}

func setConfig(c *Catalog, a []value.Value) (value.Value, error) {
	if a[0].IsNull() {
		return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "SET requires parameter name")
	}
	name, setting := a[0].Text(), a[1].Text()
	if a[1].IsNull() {
		for _, s := range c.source.Settings() {
			if strings.EqualFold(s.Name, name) {
				setting = s.Default
			}
		}
	}
	if err := c.source.SetSetting(name, setting, a[2].Bool()); err != nil {
		return value.Null, err
	}
	setting, err := c.source.Setting(name)
	return text(setting), err
}
