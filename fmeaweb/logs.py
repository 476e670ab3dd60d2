from fmeaweb.middleware import Handler


def identify_requests(get_response: Handler) -> Handler:
    return get_response
