package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/jobs"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
)

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "serve", Short: "Run the alerts and filings on their schedules", Args: takes()}
	addr := cmd.Flags().String("addr", "", "the `address` to listen on (default 127.0.0.1:8080)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		a.config.Addr = cmp.Or(*addr, a.config.Addr)
		return a.serve(cmd.Context())
	}
	return cmd
}

func (a *app) serve(ctx context.Context) error {
	t, err := a.record(ctx)
	if err != nil {
		return err
	}
	notifier, err := notify.New(t, a.config.Notify, a.log)
	if err != nil {
		return err
	}
	filed := func(f reports.Filing) { a.log.InfoContext(ctx, "filed", "filing", f.Name()) }
	scheduler, err := jobs.NewScheduler(a.log,
		jobs.Alerts(a.config.AlertsSchedule, notifier, 5*time.Second),
		jobs.Filings(a.config.FilingsSchedule, a.filer(t), a.log, filed))
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.config.Addr)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --addr", err)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusOK) })
	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}
	a.log.InfoContext(ctx, "serving", "url", "http://"+listener.Addr().String())

	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { scheduler.Run(ctx) })
	var shutdownErr error
	running.Go(func() {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 20*time.Second)
		defer cancel()
		shutdownErr = server.Shutdown(grace)
	})
	err = server.Serve(listener)
	stop()
	running.Wait()
	if errors.Is(err, http.ErrServerClosed) {
		return shutdownErr
	}
	return err
}
