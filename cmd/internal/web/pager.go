package web

import "strconv"

// mostOnOnePage is the longest list that can be asked for whole, as for printing.
const mostOnOnePage = 1000

// pager is one page of a list that is in hand whole.
type pager struct {
	// First and Last count from 1, and are both included.
	First, Last, Total int
	// These are the addresses of the pages beside it and of the whole list, where there are such.
	Earlier, Later, Whole string
}

// pager takes the page's number from a parameter, which is also the id of the list on the page.
func (c *call) pager(param string, total, size int) pager {
	if c.Param(param) == "all" && total <= mostOnOnePage {
		return pager{First: 1, Last: total, Total: total}
	}
	address := func(page string) string { return c.With(param, page) + "#" + param }
	pages := max((total+size-1)/size, 1)
	page := int(min(max(number(c.Param(param)), 1), int64(pages)))
	p := pager{First: (page-1)*size + 1, Last: min(page*size, total), Total: total}
	if page > 1 {
		p.Earlier = address(strconv.Itoa(page - 1))
	}
	if page < pages {
		p.Later = address(strconv.Itoa(page + 1))
	}
	if pages > 1 && total <= mostOnOnePage {
		p.Whole = address("all")
	}
	return p
}

func onPage[T any](p pager, all []T) []T { return all[p.First-1 : p.Last] }

// paged is a pager with its rows.
type paged[T any] struct {
	Pager pager
	Rows  []T
}

func pageOf[T any](c *call, param string, all []T, size int) paged[T] {
	p := c.pager(param, len(all), size)
	return paged[T]{p, onPage(p, all)}
}
