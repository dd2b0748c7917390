// Package layers holds the product's packages to the architecture: which may
// import which, and what each must document.
package layers
