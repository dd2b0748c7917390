// Package sqllogic runs the files select1 to select5 of SQLite's sqllogictest.
// Only a long run takes every query.
package sqllogic
