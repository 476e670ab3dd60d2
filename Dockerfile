FROM python:3.11-slim

# The fonts let the PDF report show Persian, Chinese and most other scripts.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY fmeaweb fmeaweb
COPY analysis analysis
COPY teams teams
COPY templates templates
COPY static static
RUN pip install --no-cache-dir --constraint constraints.txt .

RUN useradd --create-home --uid 10001 fmeaweb && install --directory --owner=fmeaweb --mode=700 /data
USER fmeaweb
WORKDIR /home/fmeaweb
ENV FMEAWEB_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000

CMD ["fmeaweb", "serve", "--host", "0.0.0.0", "--port", "8000"]
