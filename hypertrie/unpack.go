package hypertrie

const (
	// Below this many keys, setting up the vectors costs more than it saves.
	minVectorKeys = 12
	vectorSlack   = 64
)

// unpack fills out with the values from position first on, each plus base.
func (p packed) unpack(out []Key, data []byte, first int, base Key) {
	bit := p.start + uint(first)*p.width
	if hasVectorUnpack && len(out) >= minVectorKeys && (bit+uint(len(out))*p.width)/8+vectorSlack <= uint(len(data)) {
		unpackVector(out, &data[bit/8], bit%8, p.width, p.mask, base)
		return
	}
	unpackScalar(out, data, bit, p.width, p.mask, base)
}

func unpackScalar(out []Key, data []byte, bit, width uint, mask uint64, base Key) {
	for i := range out {
		out[i] = base + Key(load(data, bit>>3)>>(bit&7)&mask)
		bit += width
	}
}
