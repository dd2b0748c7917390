package endpoint

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
)

// offer is a media type that an answer can have. Of offers that the client
// likes equally, the first wins.
type offer[F any] struct {
	mediaType string
	format    F
}

var (
	tableOffers = []offer[results.Format]{
		{results.JSON.MediaType(), results.JSON},
		{results.XML.MediaType(), results.XML},
		{results.TSV.MediaType(), results.TSV},
		{results.CSV.MediaType(), results.CSV},
		{"application/json", results.JSON},
		{"application/xml", results.XML},
	}
	datasetOffers = []offer[rdfio.Format]{
		{rdfio.NQuads.MediaType(), rdfio.NQuads},
		{rdfio.TriG.MediaType(), rdfio.TriG},
	}
	graphOffers = append([]offer[rdfio.Format]{
		{rdfio.Turtle.MediaType(), rdfio.Turtle},
		{rdfio.NTriples.MediaType(), rdfio.NTriples},
		{rdfio.RDFXML.MediaType(), rdfio.RDFXML},
		{rdfio.JSONLD.MediaType(), rdfio.JSONLD},
		{"application/x-turtle", rdfio.Turtle},
		{"text/n3", rdfio.Turtle},
		{"text/plain", rdfio.NTriples},
		{"application/json", rdfio.JSONLD},
	}, datasetOffers...)
)

// negotiate chooses the answer's format by the Accept header.
func negotiate[F any](x *exchange, offers []offer[F]) (F, error) {
	best, bestQuality := offers[0], 1.0
	if accept := strings.Join(x.r.Header.Values("Accept"), ","); accept != "" && accept != best.mediaType {
		accept, bestQuality = strings.ToLower(accept), 0
		for _, o := range offers {
			if q := quality(accept, o.mediaType); q > bestQuality {
				best, bestQuality = o, q
			}
		}
	}
	if bestQuality == 0 {
		types := make([]string, len(offers))
		for i, o := range offers {
			types[i] = o.mediaType
		}
		return best.format, refuse(http.StatusNotAcceptable, "this answer comes as one of %s", strings.Join(types, ", "))
	}
	if x.contentType = best.mediaType; strings.HasPrefix(best.mediaType, "text/") {
		x.contentType += "; charset=utf-8"
	}
	return best.format, nil
}

// quality returns the weight of the most specific range that matches. A weight
// has three decimal places; beyond them, it lets a named type beat a wildcard.
func quality(accept, mediaType string) float64 {
	const specificityBonus = 1e-5
	quality, specificity := 0.0, 0
	for item := range strings.SplitSeq(accept, ",") {
		mediaRange, parameters, _ := strings.Cut(item, ";")
		mediaRange = strings.TrimSpace(mediaRange)
		var matches int
		switch {
		case mediaRange == mediaType:
			matches = 3
		case strings.HasSuffix(mediaRange, "/*") && strings.HasPrefix(mediaType, strings.TrimSuffix(mediaRange, "*")):
			matches = 2
		case mediaRange == "*/*":
			matches = 1
		}
		if matches > specificity {
			quality, specificity = weight(parameters), matches
		}
	}
	if quality > 0 {
		return quality + float64(specificity)*specificityBonus
	}
	return 0
}

func weight(parameters string) float64 {
	for parameter := range strings.SplitSeq(parameters, ";") {
		if value, ok := strings.CutPrefix(strings.TrimSpace(parameter), "q="); ok {
			if q, err := strconv.ParseFloat(value, 64); err == nil {
				return q
			}
		}
	}
	return 1
}
