# The .deb and the .rpm. packaging/release runs nfpm in an archive's folder, with this one copied into it.
name: atoll
version: ${VERSION}
arch: ${GOARCH}
section: science
maintainer: The Atoll authors
homepage: https://github.com/atoll-opt/atoll
license: Apache-2.0
description: |-
  Find the best inputs for a simulator that is expensive to run
  A coordinator chooses the points to try, and workers run the simulator on
  them, on one machine or on a cluster.
overrides:
  deb: {depends: [passwd]}
  rpm: {depends: [/usr/sbin/useradd]}
rpm:
  buildhost: localhost
umask: 0o022
scripts:
  postinstall: linux/postinstall.sh
  preremove: linux/preremove.sh
contents:
  - {src: atoll, dst: /usr/bin/atoll}
  - {src: linux/*.service, dst: /usr/lib/systemd/system/}
  - {src: linux/atoll.default, dst: /etc/default/atoll, type: config|noreplace}
  - {src: man/*, dst: /usr/share/man/man1/}
  - {src: completions/atoll.bash, dst: /usr/share/bash-completion/completions/atoll}
  - {src: completions/atoll.fish, dst: /usr/share/fish/vendor_completions.d/atoll.fish}
  - {src: completions/atoll.zsh, dst: /usr/share/zsh/vendor-completions/_atoll, packager: deb}
  - {src: completions/atoll.zsh, dst: /usr/share/zsh/site-functions/_atoll, packager: rpm}
  # Not under /usr/share/doc, which small systems leave out: the recipes and examples are to be run.
  - {src: ./*.md, dst: /usr/share/atoll/}
  - {src: LICENSE, dst: /usr/share/atoll/LICENSE}
  - {src: deploy, dst: /usr/share/atoll/deploy, type: tree}
  - {src: docs, dst: /usr/share/atoll/docs, type: tree}
  - {src: examples, dst: /usr/share/atoll/examples, type: tree}
  - {src: licences, dst: /usr/share/atoll/licences, type: tree}
  - {src: schema, dst: /usr/share/atoll/schema, type: tree}
  - {dst: /usr/share/atoll, type: dir}
  - {src: LICENSE, dst: /usr/share/doc/atoll/copyright, packager: deb}
