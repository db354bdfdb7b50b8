// Package ops shows a running server to those who run it: its health, its
// metrics and its log of requests. It stands in front of the desk and the API.
package ops

import (
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/felixge/httpsnoop"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/restoral/restoral/cmd/internal/jobs"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/tracker"
)

// Server is what there is to watch.
type Server struct {
	Tracker   *tracker.Tracker
	Notifier  *notify.Notifier
	Scheduler *jobs.Scheduler
	Log       *slog.Logger
}

// patience bounds a look at the database.
const patience = 10 * time.Second

// Watch adds /healthz and /metrics to a mux, and screens, times and logs its requests.
func (s Server) Watch(mux *http.ServeMux) http.Handler {
	requests := prometheus.NewHistogramVec(prometheus.HistogramOpts{Name: "restoral_http_request_duration_seconds", Help: "Time taken to answer a request."}, []string{"route", "code"})
	registry := prometheus.NewRegistry()
	registry.MustRegister(requests, &collector{Server: s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}))
	mux.Handle("GET /healthz", &health{Server: s})
	screened := screen(mux)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m := httpsnoop.CaptureMetrics(screened, w, r)
		// The route's pattern, unlike the path, holds no secret and no user's text.
		requests.WithLabelValues(r.Pattern, strconv.Itoa(m.Code)).Observe(m.Duration.Seconds())
		s.Log.DebugContext(r.Context(), "request", "route", r.Pattern, "code", m.Code, "took", m.Duration)
	})
}
