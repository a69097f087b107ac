"""Who may use each route: to read it, and to change something through it."""

STAFF = {"administrator", "clinician", "technician", "supervisor"}
WRITERS = STAFF | {"full client"}
READERS = WRITERS | {"read client"}
EXPORTERS = WRITERS - {"technician"}
MANAGERS = {"administrator", "full client"}
# The walk's report, its analysis and its training were sent to the "reviewer" alone.
SHARED = READERS | {"reviewer"}
REVIEWERS = WRITERS | {"reviewer"}
SIGNERS = {"supervisor", "reviewer"}
# Routes that name no object show each caller their own clinic.
ELSEWHERE = {"other clinic"}
MEMBERS = STAFF | ELSEWHERE | {"reviewer", "outsider"}
CLIENTS = {"full client", "read client"}
ACCOUNTS = MEMBERS | {"operator"}
ANYONE = ACCOUNTS | CLIENTS | {"stranger"}


def _each(names, read=None, change=None, **by_method):
    return {name: {"read": read, "change": change, **by_method} for name in names.split()}


RULES = {
    **_each("healthz readyz schema api-docs fhir-metadata fhir-codes fhir-smart", ANYONE),
    **_each("metrics", set()),
    **_each("operator", {"operator"}, {"operator"}),
    **_each(
        """join oauth-token account_login account_logout account_inactive mfa_authenticate
        account_reset_password account_reset_password_done account_reset_password_from_key
        account_reset_password_from_key_done""",
        "guarded by its own secret",
    ),
    **_each(
        """account_change_password account_set_password account_reauthenticate mfa_reauthenticate
        mfa_index mfa_activate_totp mfa_deactivate_totp mfa_view_recovery_codes
        mfa_generate_recovery_codes mfa_download_recovery_codes switch-clinic""",
        "for whoever is signed in",
    ),
    **_each("account still-active planner", ACCOUNTS),
    **_each("recordings", ACCOUNTS, ACCOUNTS),
    **_each("template-brain", ACCOUNTS),
    **_each("api-account api-token-list", MEMBERS, MEMBERS),
    **_each("api-token-detail", change={"clinician"}),
    **_each("reviews", MEMBERS),
    **_each("api-report-list", ACCOUNTS | CLIENTS, WRITERS | ELSEWHERE),
    **_each("api-report-waiting api-planner api-montage-built-in", ACCOUNTS | CLIENTS),
    **_each("upload devices norm-sets norm-set montages", STAFF | ELSEWHERE),
    **_each("patients group", STAFF | ELSEWHERE, STAFF | ELSEWHERE),
    **_each("simulate", change=STAFF | ELSEWHERE),
    **_each("clinic integrations audit new-build", {"administrator"} | ELSEWHERE),
    **_each("build check", {"administrator"}),
    **_each(
        """patient patient-training new-protocol answers visit visit-correct visit-amend
        visit-comparison""",
        STAFF,
    ),
    **_each("trainings", MEMBERS),
    **_each("record", STAFF | ELSEWHERE),
    **_each("api-training-resting", change=WRITERS | ELSEWHERE),
    **_each("api-training-begin", change=WRITERS),
    **_each("training feedback live-interpolation", STAFF | {"reviewer"}),
    **_each(
        "api-protocol-list api-training-list api-complaints",
        READERS | ELSEWHERE,
        WRITERS | ELSEWHERE,
    ),
    **_each("api-protocol-preview", change=WRITERS | ELSEWHERE),
    **_each("api-protocol-detail api-training-history api-training-finish", READERS, WRITERS),
    **_each("api-training-token", change=WRITERS),
    **_each("api-training-detail", SHARED, WRITERS),
    # The WebSockets. Each is let in by a GET of its route.
    **_each("api-training-stream", WRITERS),
    **_each("api-training-watch", SHARED),
    **_each(
        """analysis analysis-tab heads spectra site samples spectrogram frames interpolation
        first-maps
        report""",
        STAFF | {"reviewer"},
    ),
    **_each("comparison comparison-figures", STAFF),
    **_each(
        """api-analysis-list api-patient-list api-member-list api-norm-set-detail api-norm-set-file
        api-norm-set-evidence api-visit-list fhir-search encounter-search""",
        READERS | ELSEWHERE,
    ),
    **_each(
        "api-patient-search api-consistency fhir-posted encounter-posted",
        change=READERS | ELSEWHERE,
    ),
    **_each(
        "api-recording-list api-device-list api-montage-list api-phrase-list",
        READERS | ELSEWHERE,
        WRITERS | ELSEWHERE,
    ),
    **_each("api-upload-list", change=WRITERS | ELSEWHERE),
    **_each(
        "api-clinic api-norm-set-list api-norm-set-in-use",
        READERS | ELSEWHERE,
        MANAGERS | ELSEWHERE,
    ),
    **_each("api-logo", READERS, MANAGERS | ELSEWHERE),
    **_each(
        """api-invitation-list api-client-list api-webhook-list api-delivery-list api-audit-list
        api-audit-export api-norm-build-list api-cohort-check-list""",
        MANAGERS | ELSEWHERE,
        MANAGERS | ELSEWHERE,
    ),
    **_each(
        """api-member-detail api-invitation-detail api-client-detail api-webhook-detail
        api-delivery-resend api-norm-build-detail api-cohort-check-detail""",
        MANAGERS,
        MANAGERS,
    ),
    **_each("api-recording-detail api-patient-detail", READERS, WRITERS, DELETE=MANAGERS),
    **_each(
        """api-device-detail api-montage-detail api-patient-trend api-reading-comparison fhir-read
        api-visit-detail api-visit-comparison visit-pdf api-phrase-detail encounter-read""",
        READERS,
        WRITERS,
    ),
    **_each("api-patient-merge", change=MANAGERS),
    **_each("api-patient-export api-analysis-deidentified", EXPORTERS),
    **_each(
        """api-upload-inspect api-device-calibrate api-analysis-rerun api-analysis-edits
        api-analysis-exchange api-analysis-choose api-recording-answer
        api-report-send api-report-revoke api-visit-report""",
        change=WRITERS,
    ),
    **_each(
        """api-analysis-detail api-analysis-result result-csv analysis-pdf api-reading-traces
        api-reading-timeline api-reading-film api-reading-nifti report-pdf signed-pdf
        report-handout""",
        SHARED,
    ),
    **_each("api-events", SHARED, REVIEWERS),
    **_each("api-report-detail", SHARED, REVIEWERS, DELETE=WRITERS),
    **_each(
        "api-report-excerpts api-report-remove-excerpt api-report-comments api-report-amendment",
        change=REVIEWERS,
    ),
    **_each("api-report-sign api-report-request-changes", change=SIGNERS),
}
