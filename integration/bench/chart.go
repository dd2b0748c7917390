package main

import (
	"flag"
	"fmt"
	"io"
	"math"

	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

var chartPath = flag.String("chart", "", "draw the section queries into this SVG file")

// The chart's measures, in pixels. Its axis has chartDecades powers of ten, from chartLeast.
const (
	chartLeft, chartTop   = 130, 44
	decadeWidth, rowPitch = 130, 54
	chartLeast            = 0.5
	chartDecades          = 4.7
)

func chartX(ratio float64) float64 {
	return chartLeft + decadeWidth*min(max(math.Log10(ratio/chartLeast), 0), chartDecades)
}

// drawChart shows each query's ratio as a dot, in a row for each workload group.
func drawChart(out io.Writer, scale int, groups []comparison) {
	width, bottom := int(chartX(math.Inf(1)))+20, chartTop+rowPitch*len(groups)
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13" fill="#222">`+"\n", width, bottom+32)
	fmt.Fprintln(out, `<rect width="100%" height="100%" fill="#fff"/>`)
	fmt.Fprintf(out, `<text x="12" y="24" font-size="15">Times as fast as DuckDB on WatDiv %d: each query, and the geometric mean</text>`+"\n", scale)
	for ratio := 1; ratio <= 10_000; ratio *= 10 {
		x := chartX(float64(ratio))
		fmt.Fprintf(out, `<path d="M%.1f %dV%d" stroke="#ccc"/><text x="%.1[1]f" y="%[4]d" text-anchor="middle">%d×</text>`+"\n", x, chartTop, bottom, bottom+18, ratio)
	}
	for row, c := range groups {
		if len(c.names) == 0 {
			continue
		}
		y := chartTop + rowPitch*row + rowPitch*3/5
		fmt.Fprintf(out, `<text x="12" y="%d">%s (%d)</text>`+"\n", y+4, workload.Groups[row], len(c.names))
		for i, name := range c.names {
			// Dots take turns at three heights, so that close ones stay apart.
			fmt.Fprintf(out, `<circle cx="%.1f" cy="%d" r="4" fill="#336791" opacity=".6"><title>%s</title></circle>`+"\n",
				chartX(c.theirs[i]/c.ours[i]), y+6*(i%3-1), name)
		}
		mean := geometricMean(c.theirs) / geometricMean(c.ours)
		fmt.Fprintf(out, `<path d="M%.1[1]f %dv28" stroke="#c0392b" stroke-width="2"/><text x="%.1[1]f" y="%[3]d" text-anchor="middle" fill="#c0392b">%.0f×</text>`+"\n",
			chartX(mean), y-14, y-18, mean)
	}
	fmt.Fprintln(out, "</svg>")
}
