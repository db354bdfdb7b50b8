package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/api"
	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/cmd/internal/jobs"
	"github.com/restoral/restoral/cmd/internal/ops"
	"github.com/restoral/restoral/cmd/internal/web"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/atomicfile"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "serve", Short: "Serve the desk and the API, and run alerts, filings and backups", Args: takes()}
	addr := cmd.Flags().String("addr", "", "the `address` to listen on (default 127.0.0.1:8080)")
	cmd.Flags().BoolVar(&a.flags.demo, "demo", false, "use a throwaway database with an invented carrier, ignore all settings, and send nothing out")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		a.config.Addr = cmp.Or(*addr, a.config.Addr)
		return a.serve(cmd.Context())
	}
	return cmd
}

// shutdownGrace is how long requests under way may take to finish.
const shutdownGrace = 20 * time.Second

func (a *app) serve(ctx context.Context) error {
	defer spareMemory(50)() // or a message about a large incident would double the heap that it needs
	defer collectLessOften(passFloor)()
	listener, url, err := a.listen(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }() // serving has closed it, unless it never began
	t, err := a.recordToServe(ctx)
	if err != nil {
		return err
	}
	for _, folder := range []string{db.Beside(a.config.DB, "."), a.config.BackupsFolder(), a.config.FilingsFolder()} {
		atomicfile.Sweep(folder)
	}
	publicURL := a.config.Notify.BaseURL
	a.config.Notify.BaseURL = cmp.Or(publicURL, url)
	notifier, err := a.notifier(t)
	if err != nil {
		return err
	}
	name, err := a.attend(ctx, t)
	if err != nil {
		return err
	}
	filed := func(f reports.Filing) { a.log.InfoContext(ctx, "filed", "filing", f.Name()) }
	dispatch := func(ctx context.Context) error { return notifier.Dispatch(ctx, usualPatience) }
	scheduler, err := jobs.NewScheduler(a.log, append(a.work(t, notifier, dispatch, filed), jobs.Presence(t, name))...)
	if err != nil {
		return err
	}

	accounts, mux := auth.New(t, auth.Cost), http.NewServeMux()
	desk := &web.Server{BaseURL: publicURL, Zone: a.config.Zone, Demo: a.flags.demo, Tracker: t, Accounts: accounts, Notifier: notifier, Filer: a.filer(t), Log: a.log}
	if err := desk.Mount(mux); err != nil {
		return err
	}
	(&api.Server{Tracker: t, Accounts: accounts, Filer: a.filer(t), Notifier: notifier, Zone: a.config.Zone, Log: a.log}).Mount(mux)
	a.log.InfoContext(ctx, "serving", "url", url, "database", t.DB().String(), "version", release())
	if err := a.welcome(ctx, t, accounts); err != nil {
		return err
	}
	defer a.warmUp(ctx, desk)()
	return a.runServer(ctx, listener, ops.Server{Tracker: t, Notifier: notifier, Scheduler: scheduler, Log: a.log}.Watch(mux), scheduler, notifier)
}

// warmUp works beside the server, until its result is called.
func (a *app) warmUp(ctx context.Context, desk *web.Server) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var warming sync.WaitGroup
	warming.Go(func() {
		if err := desk.WarmUp(ctx); err != nil && ctx.Err() == nil {
			a.log.WarnContext(ctx, "the month so far could not be read ahead of the board", "error", err)
		}
	})
	return func() {
		cancel()
		warming.Wait()
	}
}

func (a *app) listen(ctx context.Context) (listener net.Listener, url string, err error) {
	var config *tls.Config
	if a.config.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(a.config.TLSCert, a.config.TLSKey)
		if err != nil {
			return nil, "", fmt.Errorf("tls.cert and tls.key: %w", err)
		}
		config = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	if listener, err = new(net.ListenConfig).Listen(ctx, "tcp", a.config.Addr); err != nil {
		return nil, "", fmt.Errorf("%w; choose another address with --addr", err)
	}
	if config != nil {
		return tls.NewListener(listener, config), localURL(listener.Addr().String(), true), nil
	}
	if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() && !strings.HasPrefix(a.config.Notify.BaseURL, "https:") {
		a.log.WarnContext(ctx, "listening beyond this machine without TLS, so passwords cross the network in the clear; set tls.cert and tls.key, or use a proxy")
	}
	return listener, localURL(listener.Addr().String(), false), nil
}

// localURL is the best guess at the desk's address from the one it listens on.
func localURL(addr string, secure bool) string {
	if host, port, err := net.SplitHostPort(addr); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		name, _ := os.Hostname() // with none, localhost will do
		addr = net.JoinHostPort(cmp.Or(name, "localhost"), port)
	}
	if secure {
		return "https://" + addr
	}
	return "http://" + addr
}

// attend puts this server on record as running, until it stops, and returns its name.
func (a *app) attend(ctx context.Context, t *tracker.Tracker) (string, error) {
	host, _ := os.Hostname() // the rest of the name is unique without it
	name := fmt.Sprintf("%s/%d/%.4s", host, os.Getpid(), rand.Text())
	a.cleanUp = append(a.cleanUp, func() error { return t.Leave(context.WithoutCancel(ctx), name) })
	if err := t.Attend(ctx, name); err != nil {
		return "", err
	}
	return name, t.Advertise(ctx, name, a.config.Notify.BaseURL)
}

// welcome says how to get in, where no one could otherwise. That is a result
// for the person starting the server, and stays out of the log.
func (a *app) welcome(ctx context.Context, t *tracker.Tracker, accounts *auth.Accounts) error {
	if a.flags.demo {
		return a.welcomeToDemo(ctx, accounts)
	}
	isNew, err := tracker.Get(ctx, t, (*tracker.View).NeedsSetUp)
	if err != nil {
		return err
	}
	if isNew {
		if err := a.printLine("This record is new. Signing in at the desk leads to set-up, which asks for your company, states and rules."); err != nil {
			return err
		}
	}
	secret, err := accounts.FirstLink(ctx)
	if err != nil || secret == "" {
		return err
	}
	return a.print("There is no admin yet. Make one at this link, which works once:\n" + a.link(secret) + "\n")
}

func (a *app) link(secret string) string {
	return strings.TrimSuffix(a.baseURL(), "/") + auth.LinkPath + secret
}

// runServer runs until ctx ends, and then waits for what is under way.
func (a *app) runServer(ctx context.Context, listener net.Listener, handler http.Handler, scheduler *jobs.Scheduler, notifier *notify.Notifier) error {
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(a.log.Handler(), slog.LevelWarn), MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 5 * time.Minute, WriteTimeout: 15 * time.Minute, IdleTimeout: 2 * time.Minute,
	}
	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { scheduler.Run(ctx) })
	running.Go(func() { notifier.Listen(ctx) })
	var shutdownErr error
	running.Go(func() {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
		defer cancel()
		shutdownErr = server.Shutdown(grace)
	})
	err := server.Serve(listener)
	stop()
	running.Wait()
	notifier.Wait()
	if errors.Is(err, http.ErrServerClosed) {
		a.log.InfoContext(ctx, "stopped")
		return shutdownErr
	}
	return err
}
