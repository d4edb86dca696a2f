"""What the server accepts. It may be shared, so these are far below the library's limits."""

LARGEST_UPLOAD_BYTES = 200_000_000  # ten minutes of 24-bit stereo
LONGEST_S = 600
MOST_SAMPLES_PER_S = 8 * 192_000  # over all channels: compressed silence is small at any rate
LARGEST_JSON_BYTES = 20_000_000
MOST_NOTES = 20_000
MOST_VOICES = 64  # an orchestra's
MOST_HITS = 50
PLAYED_S = 30  # of a library's recording, in one answer
IMITATED_S = 15  # of an upload, which the ear has to hear seven times
MOST_WORKERS = 4  # more threads would only wait for the GIL
MOST_REQUESTS = 32  # uploading, waiting or being worked on
SCORE_S = 120  # for writing and engraving one score
UPLOAD_S, STALL_S = 600, 30  # time limits for a whole upload, and for its next bytes


class RefusalError(Exception):
    """Becomes an answer with this status, and the message as its `error`."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
