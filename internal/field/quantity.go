package field

import (
	"database/sql/driver"
	"fmt"
	"strconv"

	"github.com/restoral/restoral/sla"
)

// Quantity is a whole number that need not be given, so that 0 differs from none.
type Quantity[T any] struct{ place[T, sla.Quantity] }

// QuantityAt declares such a number.
func QuantityAt[T any](at func(*T) *sla.Quantity) Quantity[T] {
	return Quantity[T]{place[T, sla.Quantity]{at}}
}

// notGiven is how the database keeps none.
const notGiven = -1

// Stored implements [Value].
func (p Quantity[T]) Stored(t *T) driver.Value { return int64(p.At(t).Or(notGiven)) }

// Target implements [Value].
func (p Quantity[T]) Target(t *T) any { return (*storedQuantity)(p.At(t)) }

// String implements [Value].
func (p Quantity[T]) String(t *T) string {
	if !p.At(t).Given {
		return ""
	}
	return strconv.Itoa(p.At(t).N)
}

// Set implements [Value].
func (p Quantity[T]) Set(t *T, text string) error {
	if text == "" {
		*p.At(t) = sla.Quantity{}
		return nil
	}
	n, err := strconv.Atoi(text)
	*p.At(t) = sla.Quantity{N: n, Given: true}
	return err
}

type storedQuantity sla.Quantity

func (q *storedQuantity) Scan(src any) error {
	n, ok := src.(int64)
	if !ok {
		return fmt.Errorf("a quantity is stored as %T", src)
	}
	*q = storedQuantity{}
	if n != notGiven {
		*q = storedQuantity{N: int(n), Given: true}
	}
	return nil
}
