package web

import "testing"

func TestCompanyFormChangesOnlyWhatItsUserChanged(t *testing.T) {
	s := serve(t)
	const edit = "POST /companies/edit?name=east"
	s.want(s.ask(compliance, edit, "signer=A. Sample"), "status 404")
	s.want(s.ask(compliance, "POST /companies", "company=east"), "status 303 to /companies/edit?name=east")
	s.want(s.ask(admin, edit, "was.signer=", "signer=A. Sample", "commission.ID=a@commission.example; b@commission.example"), "status 303")

	s.want(s.ask(compliance, edit, "was.signer=", "signer=", "was.address=", "address=1 Sample St"), "status 303")
	s.want(s.ask(compliance, edit, "form=company", "was.signer=", "signer=B. Sample"), "status 409", "Someone has since set this to: A. Sample")
	s.want(s.ask(compliance, edit, "form=company", "was.commission.MT=", "commission.MT=nobody"), "status 422", "not a bare mail address", `value="nobody"`)
	s.want(s.ask(viewer, "GET /companies"), "A. Sample", "1 Sample St", "a@commission.example, b@commission.example")
}

func TestCompaniesSayWhereSettingsOutrankTheRecord(t *testing.T) {
	s := serve(t)
	s.Filer.Letterhead.Name = "Set Name, Inc."
	s.ask(compliance, "POST /companies/edit", "legal_name=Typed Name, Inc.")
	s.want(s.ask(compliance, "GET /companies/edit"), "Typed Name, Inc.", "The setting carrier.name outranks this, with: Set Name, Inc.")
	s.want(s.ask(viewer, "GET /companies"), "<dd>Set Name, Inc.", "carrier.name")
}
