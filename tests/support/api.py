"""Use the API as a program does."""

from django.test import Client

from participants.tokens import create_token


class Api:
    def __init__(self, user=None, token=None):
        token = token or create_token(actor=user, name="Tests")
        self.client = Client(headers={"Authorization": f"Bearer {token}"}, enforce_csrf_checks=True)

    def send(self, method, path, body=None, **headers):
        arguments = (
            {} if method == "get" else {"data": body or {}, "content_type": "application/json"}
        )
        return getattr(self.client, method)(f"/api/v1/{path}", headers=headers, **arguments)

    def __call__(self, method, path, body=None):
        response = self.send(method, path, body)
        assert response.status_code < 300, response.content
        return response.json()
