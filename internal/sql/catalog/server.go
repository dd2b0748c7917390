package catalog

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/collation"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

const (
	databaseOID       value.OID = 16383
	defaultTablespace value.OID = 1663
	utf8Encoding                = 6
)

func (c *Catalog) namespaces(s *rowSet) {
	for _, schema := range c.allSchemas() {
		s.add(cells{"oid": number(schema.OID), "nspname": text(schema.Name), "nspowner": number(ownerOID), "nspacl": aclOf("schema")})
	}
}

func (c *Catalog) databases(s *rowSet) {
	s.add(cells{
		"oid": number(databaseOID), "datname": text(c.source.Identity().Database), "datdba": number(ownerOID),
		"encoding": number(utf8Encoding), "datlocprovider": text("c"), "datallowconn": flag(true), "datconnlimit": number(-1),
		"datfrozenxid": c.lastChange(), "datminmxid": number(1), "dattablespace": number(defaultTablespace), "datcollate": text("C"), "datctype": text("C"),
	})
}

func (c *Catalog) settings(s *rowSet) {
	for _, setting := range c.source.Settings() {
		var choices cells
		if setting.Choices != nil {
			choices = cells{"enumvals": function.TextArray(setting.Choices)}
		}
		s.add(choices, cells{
			"min_val": textOrNull(setting.Min), "max_val": textOrNull(setting.Max),
			"name": text(setting.Name), "setting": text(setting.Value), "unit": textOrNull(setting.Unit), "category": text("Ungrouped"),
			"short_desc": text(setting.Description), "context": choose(setting.ReadOnly, "internal", "user"), "vartype": text(setting.Type),
			"source": choose(setting.Value == setting.Default, "default", "session"), "boot_val": text(setting.Default),
			"reset_val": text(setting.Default), "pending_restart": flag(false),
		})
	}
}

func instant(t time.Time) value.Value {
	if t.IsZero() {
		return value.Null
	}
	return value.NewTimestamp(t)
}

func address(a netip.AddrPort) (host, port value.Value) {
	if !a.IsValid() {
		return value.Null, value.Null
	}
	ip := a.Addr().Unmap()
	return value.NewInet(netip.PrefixFrom(ip, ip.BitLen())), number(a.Port())
}

func (c *Catalog) activity(s *rowSet) {
	waits := c.waits()
	for _, a := range c.source.Activity() {
		var wait cells
		if kind, ok := waits[a.PID]; ok {
			wait = cells{"wait_event_type": text("Lock"), "wait_event": text(kind)}
		}
		host, port := address(a.Client)
		s.add(wait, cells{
			"datid": number(databaseOID), "datname": text(a.Database), "pid": number(a.PID), "usesysid": number(roleOID(a.User)),
			"usename": text(a.User), "application_name": text(a.Application), "client_addr": host, "client_port": port,
			"backend_start": instant(a.SessionStart), "xact_start": instant(a.TransactionStart), "query_start": instant(a.QueryStart),
			"state_change": instant(a.StateChange), "state": textOrNull(a.State), "query": text(a.Query), "backend_type": text("client backend"),
		})
	}
}

func (c *Catalog) preparedStatements(s *rowSet) {
	for _, p := range c.source.PreparedStatements() {
		var types []value.Value
		for _, t := range p.Parameters {
			types = append(types, number(t.OID))
		}
		s.add(zeroCounters(s.table), cells{
			"name": text(p.Name), "statement": text(p.Text), "prepare_time": instant(p.Prepared),
			"parameter_types": value.NewArray(types), "from_sql": flag(p.FromSQL),
		})
	}
}

func (c *Catalog) cursors(s *rowSet) {
	for _, cursor := range c.source.Cursors() {
		s.add(cells{
			"name": text(cursor.Name), "statement": text(cursor.Text), "is_holdable": flag(cursor.Holdable),
			"is_binary": flag(cursor.Binary), "is_scrollable": flag(cursor.Scrollable), "creation_time": instant(cursor.Created),
		})
	}
}

func (*Catalog) accessMethods(s *rowSet) {
	s.add(cells{"oid": number(heapMethod), "amname": text("heap"), "amtype": text("t")})
	for _, name := range slices.Sorted(maps.Keys(accessMethods)) {
		s.add(cells{"oid": number(accessMethods[name]), "amname": text(name), "amtype": text("i")})
	}
}

var collations = []struct {
	oid  value.OID
	name string
}{{defaultCollation, "default"}, {cCollation, "C"}, {951, "POSIX"}, {12340, "ucs_basic"}}

func (*Catalog) collations(s *rowSet) {
	for _, c := range collations {
		locale := choose(c.name == "POSIX", "POSIX", "C")
		if c.oid == defaultCollation {
			locale = value.Null
		}
		s.add(cells{
			"oid": number(c.oid), "collname": text(c.name), "collnamespace": number(systemSchemas[0].OID), "collowner": number(ownerOID),
			"collprovider": choose(c.oid == defaultCollation, "d", "c"), "collisdeterministic": flag(true), "collencoding": number(-1),
			"collcollate": locale, "collctype": locale,
		})
	}
	for i, tag := range collation.Languages() {
		const firstOID = 12400
		s.add(cells{
			"oid": number(firstOID + i), "collname": text(tag + collation.ICUSuffix), "collnamespace": number(systemSchemas[0].OID), "collowner": number(ownerOID),
			"collprovider": text("i"), "collisdeterministic": flag(true), "collencoding": number(-1), "colliculocale": text(tag),
		})
	}
}

func (*Catalog) languages(s *rowSet) {
	s.add(cells{"oid": number(internalLanguage), "lanname": text("internal"), "lanowner": number(ownerOID)})
}

func (*Catalog) tablespaces(s *rowSet) {
	s.add(cells{"oid": number(defaultTablespace), "spcname": text("pg_default"), "spcowner": number(ownerOID)})
}

func zoneCells(abbreviation string, offset int, daylight bool) cells {
	return cells{
		"abbrev": text(abbreviation), "is_dst": flag(daylight),
		"utc_offset": value.NewInterval(datetime.Interval{Micros: int64(offset) * datetime.Second}),
	}
}

func (*Catalog) zoneNames(s *rowSet) {
	now := datetime.FromTime(time.Now())
	for name := range datetime.ZoneNames() {
		if zone, err := datetime.ParseZoneSetting(name); err == nil {
			abbreviation, offset := zone.At(now)
			s.add(cells{"name": text(name)}, zoneCells(abbreviation, offset, zone.IsDST(now)))
		}
	}
}

func (*Catalog) zoneAbbreviations(s *rowSet) {
	for _, a := range datetime.Abbreviations() {
		s.add(zoneCells(a.Name, a.Offset, a.Daylight))
	}
}
