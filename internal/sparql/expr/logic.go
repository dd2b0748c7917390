package expr

// connective is || if decisive is yes, and && if it is no.
func connective(args []node, decisive truth) node {
	return testNode(func(c *Context) truth {
		result := decisive.not()
		for i := range args {
			switch args[i].test(c) {
			case decisive:
				return decisive
			case failed:
				result = failed
			}
		}
		return result
	})
}

func negation(arg node) node {
	return testNode(func(c *Context) truth { return arg.test(c).not() })
}

func conditional(condition testFunc, then, otherwise valueFunc) node {
	return valueNode(func(c *Context) Value {
		switch condition(c) {
		case yes:
			return then(c)
		case no:
			return otherwise(c)
		}
		return Value{}
	})
}

func coalesce(args []node) node {
	return valueNode(func(c *Context) Value {
		for i := range args {
			if v := args[i].value(c); !v.IsZero() {
				return v
			}
		}
		return Value{}
	})
}

// membership is IN. The constants of a long list go into a set.
func membership(needle node, list []node) node {
	const shortList = 4
	var set *valueSet
	rest := list
	if len(list) > shortList {
		set, rest = &valueSet{}, nil
		for _, item := range list {
			if item.constant {
				set.add(item.value(nil))
			} else {
				rest = append(rest, item)
			}
		}
		set.sort()
	}
	return testNode(func(c *Context) truth {
		v, result := needle.value(c), no
		if set != nil {
			result = set.contains(c, &v)
		}
		for i := 0; i < len(rest) && result != yes; i++ {
			item := rest[i].value(c)
			if t := c.equal(&v, &item); t != no {
				result = t
			}
		}
		return result
	})
}
