// Package web serves the repair desk: pages rendered on the server, which work
// without scripts and load nothing from elsewhere.
package web

import (
	"embed"
	"html/template"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// Server is the desk.
type Server struct {
	// BaseURL is the address at which users reach the desk, if it is known.
	BaseURL string
	// Zone is that of times that belong to no circuit. By default it is that of
	// the first state on record.
	Zone *time.Location
	// Demo labels each page as showing invented data.
	Demo bool

	Tracker  *tracker.Tracker
	Accounts *auth.Accounts
	Notifier *notify.Notifier
	Filer    *reports.Filer
	Log      *slog.Logger

	pages      map[string]*template.Template
	scoreboard tracker.Scoreboard
	// mailingCentres is held while a notice is mailed to centres.
	mailingCentres sync.Mutex
}

//go:embed templates static
var files embed.FS

// route is a page or a form's target, and the least role that may use it.
type route struct {
	pattern string
	role    tracker.Role
	handle  func(*call) error
}

const (
	anyone     tracker.Role = ""
	viewer                  = tracker.RoleViewer
	desk                    = tracker.RoleDesk
	compliance              = tracker.RoleCompliance
	admin                   = tracker.RoleAdmin
)

var routes = slices.Concat(incidentRoutes, trendRoutes, []route{
	{"GET /signin", anyone, showSignIn},
	{"POST /signin", anyone, signIn},
	{"GET " + auth.LinkPath + "{secret}", anyone, showSetUp},
	{"POST " + auth.LinkPath + "{secret}", anyone, setUp},
	{"POST /signout", viewer, signOut},
	{"GET /account", viewer, showAccount},
	{"POST /account", viewer, changePassword},

	{"GET /{$}", viewer, showBoard},
	{"GET /mine", viewer, showMine},
	{"GET /report", desk, showReport},
	{"POST /report", desk, takeReport},
	{"POST /report/matches", desk, showMatches},
	{"POST /report/preview", desk, showPreview},

	{"GET /tickets", viewer, showTickets},
	{"GET /download/tickets", viewer, downloadTickets},
	{"GET /tickets/{id}", viewer, showTicket},
	{"POST /tickets/{id}/note", desk, addNote},
	{"GET /reviews", viewer, showReviews},
	{"POST /reviews", compliance, markReviewed},

	{"GET /circuits", viewer, showCircuits},
	{"POST /circuits", desk, addCircuit},
	{"GET /circuits/{id}", viewer, showCircuit},
	{"POST /circuits/{id}", desk, editCircuit},
	{"POST /circuits/{id}/reschedule", desk, rescheduleCircuit},
	{"POST /circuits/{id}/retire", desk, retireCircuit},

	{"GET /months", viewer, showMonths},
	{"GET /months/{state}/{month}", viewer, showMonth},
	{"GET /months/{state}/{month}/record", viewer, downloadRecord},
	{"GET /months/{state}/{month}/notice", viewer, downloadNotice},
	{"POST /months/{state}/{month}/file", compliance, fileMonth},
	{"POST /months/{state}/{month}/step", compliance, takeStep},
	{"GET /calendar", viewer, showCalendar},
	{"GET /documents/{name}", viewer, downloadDocument},
	{"GET /download/records", viewer, downloadRecords},

	{"GET /credits", viewer, showCredits},
	{"GET /credits/may-cancel", viewer, showMayCancel},
	{"GET /download/credits", viewer, downloadCredits},
	{"POST /credits/export", compliance, exportCredits},
	{"POST /credits/settle", compliance, settleCredits},
	{"POST /credits/goodwill", compliance, grantGoodwill},

	{"GET /import", compliance, showImports},
	{"POST /import", compliance, upload},
	{"GET /import/{key}", compliance, showUpload},
	{"POST /import/{key}", compliance, importUpload},
	{"GET /imports/{number}", compliance, showImport},
	{"POST /imports/{number}/undo", compliance, undoImport},
	{"GET /imports/{number}/refused", compliance, downloadRefused},
	{"POST /imports/{number}/refused", compliance, reopenRefused},
	{"POST /imports/{number}/abandon", compliance, abandonImport},

	{"GET /users", admin, showUsers},
	{"POST /users", admin, addUser},
	{"POST /users/{name}", admin, changeUser},
}, ticketActionRoutes(), alertRoutes, alarmRoutes, welcomeRoutes, rulesRoutes, companyRoutes, complaintRoutes, layoutRoutes, lineRoutes, causeRoutes, dutyRoutes, centreRoutes)

// Mount adds the desk's routes to a mux.
func (s *Server) Mount(mux *http.ServeMux) (err error) {
	if s.pages, err = parsePages(); err != nil {
		return err
	}
	crossSite := http.NewCrossOriginProtection()
	if base, err := url.Parse(s.BaseURL); err == nil && base.Host != "" {
		if err := crossSite.AddTrustedOrigin(base.Scheme + "://" + base.Host); err != nil {
			return err
		}
	}
	notFound := route{"/", viewer, func(*call) error { return tracker.Errorf(tracker.NotFound, "there is no such page") }}
	for _, r := range append(routes[:len(routes):len(routes)], notFound) {
		mux.Handle(r.pattern, guard(crossSite.Handler(s.handler(r))))
	}
	mux.Handle("GET /static/{file}", guard(http.HandlerFunc(serveStatic)))
	return nil
}

func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

// serveStatic lets browsers keep a file, as pages ask for it by its digest.
func serveStatic(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "max-age=604800")
	http.ServeFileFS(w, r, files, "static/"+r.PathValue("file"))
}
