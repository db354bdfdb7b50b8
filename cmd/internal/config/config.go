// Package config gathers Restoral's settings from restoral.yaml and from
// RESTORAL_* variables, which outrank it.
package config

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
)

// Config is all the settings.
type Config struct {
	DB    string
	Rules string

	ReportsDir string
	FirstMonth sla.Month
	FilingDay  int
	Letterhead reports.Letterhead

	Addr            string
	TLSCert, TLSKey string
	// Zone is that of times that belong to no circuit. It may be nil.
	Zone *time.Location

	BackupDir  string
	BackupKeep int

	LogJSON  bool
	LogLevel slog.Level

	AlertsSchedule, FilingsSchedule, BackupsSchedule string
	Notify                                           notify.Settings
}

// Defaults returns the settings that hold where none is given.
func Defaults() *Config {
	return &Config{
		DB: "restoral.db", Addr: "127.0.0.1:8080", FilingDay: 5, BackupKeep: 7,
		AlertsSchedule: "@every 15s", FilingsSchedule: "@every 10m", BackupsSchedule: "@every 10m",
		Notify: notify.Defaults(),
	}
}

func (c *Config) settings() []setting {
	n := &c.Notify
	return []setting{
		path("db", &c.DB),
		path("rules", &c.Rules),
		path("reports_dir", &c.ReportsDir),
		parsed("first_month", &c.FirstMonth, sla.ParseMonth),
		parsed("filing_day", &c.FilingDay, between(1, 28)),
		text("carrier.name", &c.Letterhead.Name),
		text("carrier.address", &c.Letterhead.Address),
		text("carrier.contact", &c.Letterhead.Contact),
		text("carrier.signer", &c.Letterhead.Signer),

		text("addr", &c.Addr),
		text("base_url", &n.BaseURL),
		parsed("timezone", &c.Zone, sla.ParseZone),
		path("tls.cert", &c.TLSCert),
		path("tls.key", &c.TLSKey),
		path("backup.dir", &c.BackupDir),
		parsed("backup.keep", &c.BackupKeep, between(0, 10000)),
		parsed("log.format", &c.LogJSON, choice(map[string]bool{"text": false, "json": true})),
		parsed("log.level", &c.LogLevel, choice(map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn})),
		text("schedule.alerts", &c.AlertsSchedule),
		text("schedule.filings", &c.FilingsSchedule),
		text("schedule.backups", &c.BackupsSchedule),

		text("slack.webhook_url", &n.Slack.WebhookURL),
		text("slack.token", &n.Slack.Token),
		text("slack.channel", &n.Slack.Channel),
		text("slack.app_token", &n.Slack.AppToken),
		text("slack.escalation_channel", &n.Slack.EscalationChannel),
		text("slack.escalation_webhook_url", &n.Slack.EscalationWebhookURL),
		text("slack.on_call_group", &n.Slack.OnCallGroup),
		text("slack.api_url", &n.Slack.APIURL),

		list("alerts.warn_before", &n.WarnBefore, parseDuration),
		parsed("alerts.near_before", &n.NearBefore, parseDuration),
		parsed("alerts.escalate_after", &n.EscalateAfter, parseDuration),
		parsed("alerts.escalate_every", &n.EscalateEvery, parseDuration),
		parsed("alerts.digest_at", &n.DigestAt, parseClock),
		parsed("alerts.flap_window", &n.FlapWindow, parseDuration),
		list("alerts.filing_days_before", &n.FilingDaysBefore, between(0, 366)),
		list("alerts.mute", &n.Mute, notify.ParseKind),
		{key: "alerts.routes", set: c.setRoutes},
		parsed("monitoring.silent_after", &n.SilentAfter, parseDuration),

		text("smtp.host", &n.Mail.Host),
		parsed("smtp.port", &n.Mail.Port, between(1, 65535)),
		text("smtp.username", &n.Mail.Username),
		text("smtp.password", &n.Mail.Password),
		text("smtp.from", &n.Mail.From),
		text("smtp.tls", (*string)(&n.Mail.TLS)),
		parsed("smtp.auth", &n.Mail.Auth, notify.ParseAuthMechanism),
		text("smtp.helo", &n.Mail.Helo),
		path("smtp.ca_file", &n.Mail.CAFile),
		byState("staff", &n.Staff, true),
		byState("commissions", &n.Commissions, false),
	}
}

// FilingsFolder is where filings are copied: as set, or else beside the database.
func (c *Config) FilingsFolder() string { return cmp.Or(c.ReportsDir, db.Beside(c.DB, "filings")) }

// BackupsFolder is where backups go: as set, or else beside the database.
func (c *Config) BackupsFolder() string { return cmp.Or(c.BackupDir, db.Beside(c.DB, "backups")) }

// NightlyBackups reports whether to make them. A database server has backups of
// its own, so there they are made only into a folder that is set.
func (c *Config) NightlyBackups() bool {
	return c.BackupKeep > 0 && (db.IsFile(c.DB) || c.BackupDir != "")
}
