// Package crash kills the real server while clients write, and verifies what it
// finds afterwards. It also uses a served store from other processes.
package crash
