import pytest

import esbm
from esbm.server.settings import Access, Login

OIDC = {
    "ESBM_PUBLIC_URL": "https://esbm.example.org",
    "ESBM_OIDC_ISSUER": "https://login.example.org",
    "ESBM_OIDC_CLIENT_ID": "esbm",
    "ESBM_OIDC_CLIENT_SECRET": "secret",
    "ESBM_OIDC_ALLOWED": "Kim@example.org, @unit.example.org sub:42",
}


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.2", "::1", "localhost"])
def test_loopback_needs_no_token_unless_it_is_behind_a_proxy(address):
    assert Access.from_environment(address, {}).token is None
    assert Access.from_environment(address, {"ESBM_PUBLIC_URL": "https://a.example"}).token


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "", "192.0.2.1", "localhost.example"])
def test_any_other_address_gets_a_fresh_token(address):
    first, second = (Access.from_environment(address, {"ESBM_TOKEN": ""}).token for _ in range(2))
    assert len(first) >= 32
    assert first != second


def test_the_public_address_is_written_as_a_browser_writes_it():
    access = Access.from_environment("::", {"ESBM_PUBLIC_URL": "HTTPS://Esbm.Example.org:443/"})
    assert access.public_url == "https://esbm.example.org"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ESBM_TOKEN": "short"}, "16 characters"),
        ({"ESBM_PUBLIC_URL": "esbm.example.org"}, "must be like"),
        ({"ESBM_PUBLIC_URL": "https://example.org/esbm"}, "no path"),
        (OIDC | {"ESBM_OIDC_ALLOWED": " "}, "Set ESBM_OIDC_ALLOWED"),
        (OIDC | {"ESBM_PUBLIC_URL": ""}, "need ESBM_PUBLIC_URL"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(esbm.InputError, match=message):
        Access.from_environment("127.0.0.1", settings)


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [
        ({"email": "kim@EXAMPLE.org"}, True),
        ({"email": "any@unit.example.org", "email_verified": True}, True),
        ({"sub": "42"}, True),
        ({"email": "kim@example.org", "email_verified": False}, False),
        ({"email": "kim@example.org", "is_logged_in": False}, False),
        ({"email": "other@example.org"}, False),
        ({"email": "any@unit.example.org.example"}, False),
        ({"email": "any@other-unit.example.org"}, False),
        ({"email": "\N{KELVIN SIGN}im@example.org"}, False),
        ({"email": "sub:42"}, False),
    ],
)
def test_who_may_enter(claims, admitted):
    person = {"is_logged_in": True, "iss": "issuer", "sub": "7", **claims}
    owner = Login.from_environment(OIDC).owner(person)
    assert owner == (f"issuer {person['sub']}" if admitted else None)
